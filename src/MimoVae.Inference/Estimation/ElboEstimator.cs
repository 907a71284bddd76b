using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// An estimator that maximises each capture's ELBO in managed SIMD code, from a trained network's start
/// (<see cref="VaeModel.CreateEstimator"/>) or with no training (<see cref="MaximumLikelihoodEstimator"/>). It is thread-safe
/// and takes any number of snapshots.
/// </summary>
public class ElboEstimator : IChannelEstimator, IFollowingEstimator
{
    internal ElboEstimator(Pipeline pipeline) => Pipeline = pipeline;

    /// <summary>The array that the captures must come from.</summary>
    public AntennaArray Array => Pipeline.Plan.Grid.Array;

    /// <summary>The number of users in a capture.</summary>
    public UserCount Users => Pipeline.Plan.Users;

    internal Pipeline Pipeline { get; }

    bool IFollowingEstimator.UsesForecasts => Pipeline.Plan.Refines;

    /// <inheritdoc/>
    public ChannelEstimate Estimate(Capture capture) => Pipeline.Estimate(capture);

    ChannelEstimate IFollowingEstimator.Follow(
        Capture capture, ReadOnlySpan<ExpectedSource> forecast, JointMeasurement measurement) =>
        Pipeline.Follow(capture, forecast, measurement);

    /// <summary>
    /// Estimates the directions alone, from a covariance. A covariance holds no mean snapshot, so a prior's mean counts only
    /// in its second moment, Σ + μ·μᴴ. Nor can it show I/Q images, DC offsets or noise that is correlated in time.
    /// </summary>
    /// <param name="covariance">
    /// The N×N Hermitian matrix Y·Yᴴ/M, at any scale. It is taken to be free of a calibration's DC offsets.
    /// </param>
    /// <param name="snapshots">The number of independent snapshots behind it, M.</param>
    public ChannelEstimate Estimate(Matrix<Complex> covariance, int snapshots) =>
        Pipeline.Estimate(new GivenCovariance(covariance, snapshots, Array.Elements));

    /// <summary>
    /// Estimates one capture into the caller's memory. It allocates only when more calls overlap than ever before, as
    /// the first does.
    /// </summary>
    /// <param name="samples">The capture, laid out as <see cref="Capture.Samples"/>. Its length gives the number of snapshots.</param>
    /// <param name="directions">Receives the directions in order of rising ux. It needs room for the most users.</param>
    /// <param name="gains">Receives the gains at index <c>user · snapshots + snapshot</c>; empty to skip them.</param>
    /// <param name="azimuthStandardErrors">Receives each azimuth's standard error; empty to skip them.</param>
    public EstimateSummary Estimate(
        ReadOnlySpan<Complex32> samples, Span<Direction> directions, Span<Complex32> gains = default,
        Span<Angle> azimuthStandardErrors = default)
    {
        (int snapshots, int extra) = Math.DivRem(samples.Length, Array.Elements);
        if (extra != 0)
        {
            throw new ArgumentException(
                $"{samples.Length} samples are not a whole number of snapshots of {Array.Elements} elements. "
                + "Pass one whole capture from this array.",
                nameof(samples));
        }

        Guard.CaptureShape(Array.Elements, snapshots);
        CheckRoom(directions.Length, Users.Maximum, optional: false, nameof(directions));
        CheckRoom(gains.Length, Users.Maximum * snapshots, optional: true, nameof(gains));
        CheckRoom(azimuthStandardErrors.Length, Users.Maximum, optional: true, nameof(azimuthStandardErrors));
        CheckApart(samples, gains);
        return Pipeline.Estimate(samples, directions, gains, azimuthStandardErrors);
    }

    /// <summary>
    /// Estimates a batch on several cores into the caller's memory, with no allocation per capture. Each capture has room for
    /// the most users, U, in <paramref name="directions"/> and <paramref name="gains"/>; its summary says how many it used.
    /// A capture that is all zeros gets no users and <see cref="FitStatus.Unresolved"/>.
    /// </summary>
    /// <param name="samples">Captures of equal length, one after another, each laid out as <see cref="Capture.Samples"/>.</param>
    /// <param name="summaries">Receives a summary for each capture. Its length is the number of captures.</param>
    /// <param name="directions">Receives the directions at index <c>capture · U + user</c>.</param>
    /// <param name="gains">Receives the gains at index <c>(capture · U + user) · snapshots + snapshot</c>; empty to skip them.</param>
    /// <param name="threads">The most threads to use; null for all cores.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void EstimateBatch(
        ReadOnlyMemory<Complex32> samples, Memory<EstimateSummary> summaries, Memory<Direction> directions,
        Memory<Complex32> gains = default, int? threads = null, CancellationToken cancellationToken = default) =>
        EstimateBatch(samples, summaries, directions, gains, azimuthStandardErrors: default, threads, cancellationToken);

    /// <summary>The same, with each azimuth's standard error.</summary>
    /// <param name="samples">Captures of equal length, one after another, each laid out as <see cref="Capture.Samples"/>.</param>
    /// <param name="summaries">Receives a summary for each capture. Its length is the number of captures.</param>
    /// <param name="directions">Receives the directions at index <c>capture · U + user</c>.</param>
    /// <param name="gains">Receives the gains at index <c>(capture · U + user) · snapshots + snapshot</c>; empty to skip them.</param>
    /// <param name="azimuthStandardErrors">Receives the standard errors, laid out as the directions; empty to skip them.</param>
    /// <param name="threads">The most threads to use; null for all cores.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    [OverloadResolutionPriority(-1)]
    [SuppressMessage(
        "ApiDesign", "RS0026",
        Justification = "The lower priority keeps every call of the other overload unambiguous.")]
    public void EstimateBatch(
        ReadOnlyMemory<Complex32> samples, Memory<EstimateSummary> summaries, Memory<Direction> directions,
        Memory<Complex32> gains, Memory<Angle> azimuthStandardErrors, int? threads = null,
        CancellationToken cancellationToken = default)
    {
        int count = summaries.Length;
        int length = count == 0 ? 0 : samples.Length / count;
        if (length * count != samples.Length)
        {
            throw new ArgumentException(
                $"{samples.Length} samples do not divide into {count} captures. Pass one summary for each capture.",
                nameof(summaries));
        }

        int users = Users.Maximum;
        int gainsEach = gains.IsEmpty ? 0 : users * (length / Array.Elements);
        int errorsEach = azimuthStandardErrors.IsEmpty ? 0 : users;
        CheckRoom(directions.Length, (long)count * users, optional: false, nameof(directions));
        CheckRoom(gains.Length, (long)count * gainsEach, optional: true, nameof(gains));
        CheckRoom(azimuthStandardErrors.Length, (long)count * errorsEach, optional: true, nameof(azimuthStandardErrors));
        CheckApart(samples.Span, gains.Span);
        ChannelEstimatorExtensions.ForEachIndex(count, threads, EstimateOne, cancellationToken);

        void EstimateOne(int index)
        {
            ReadOnlySpan<Complex32> capture = samples.Span.Slice(index * length, length);
            try
            {
                summaries.Span[index] = IsEmpty(capture) ? new() { Status = FitStatus.Unresolved } : Estimate(
                    capture,
                    directions.Span.Slice(index * users, users),
                    gains.Span.Slice(index * gainsEach, gainsEach),
                    azimuthStandardErrors.Span.Slice(index * errorsEach, errorsEach));
            }
            catch (ArgumentException failure)
            {
                throw new ArgumentException($"Capture {index}: {failure.Message}", failure);
            }
        }
    }

    /// <summary>Whether these are whole snapshots of nothing but zeros.</summary>
    private bool IsEmpty(ReadOnlySpan<Complex32> capture) =>
        capture.Length > 0 && capture.Length % Array.Elements == 0 && SampleSpans.AreAllZeros(capture);

    private static void CheckApart(ReadOnlySpan<Complex32> samples, Span<Complex32> gains)
    {
        if (samples.Overlaps(gains))
        {
            throw new ArgumentException(
                "The gains would overwrite the samples while they are read. Pass separate memory.", nameof(gains));
        }
    }

    private static void CheckRoom(int length, long needed, bool optional, string name)
    {
        if (length < needed && !(optional && length == 0))
        {
            throw new ArgumentException($"The span holds {length} values and must hold {needed}. Pass a longer one.", name);
        }
    }
}
