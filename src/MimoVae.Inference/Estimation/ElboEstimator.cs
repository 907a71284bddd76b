using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// An estimator that maximises each capture's ELBO in managed SIMD code, from a trained network's start
/// (<see cref="VaeModel.CreateEstimator"/>) or with no training (<see cref="MaximumLikelihoodEstimator"/>). It is thread-safe
/// and takes any number of snapshots.
/// </summary>
public class ElboEstimator : IChannelEstimator
{
    internal ElboEstimator(Pipeline pipeline) => Pipeline = pipeline;

    /// <summary>The array that the captures must come from.</summary>
    public AntennaArray Array => Pipeline.Plan.Grid.Array;

    /// <summary>The number of users in a capture.</summary>
    public UserCount Users => Pipeline.Plan.Users;

    internal Pipeline Pipeline { get; }

    /// <inheritdoc/>
    public ChannelEstimate Estimate(Capture capture) => Pipeline.Estimate(capture);

    /// <summary>Estimates one capture into the caller's memory. It allocates only when more calls overlap than ever before, as the first does.</summary>
    /// <param name="samples">The capture, laid out as <see cref="Capture.Samples"/>. Its length gives the number of snapshots.</param>
    /// <param name="directions">Receives the directions in order of rising ux. It needs room for the most users.</param>
    /// <param name="gains">Receives the gains at index <c>user · snapshots + snapshot</c>; empty to skip them.</param>
    /// <param name="azimuthStandardErrors">Receives each azimuth's standard error; empty to skip them.</param>
    public EstimateSummary Estimate(
        ReadOnlySpan<Complex32> samples, Span<Direction> directions, Span<Complex32> gains = default, Span<Angle> azimuthStandardErrors = default)
    {
        (int snapshots, int extra) = Math.DivRem(samples.Length, Array.Elements);
        if (extra != 0)
        {
            throw new ArgumentException($"{samples.Length} samples are not a whole number of snapshots of {Array.Elements} elements. Pass one whole capture from this array.", nameof(samples));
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
    /// </summary>
    /// <param name="samples">Captures of equal length, one after another, each laid out as <see cref="Capture.Samples"/>.</param>
    /// <param name="summaries">Receives a summary for each capture. Its length is the number of captures.</param>
    /// <param name="directions">Receives the directions at index <c>capture · U + user</c>.</param>
    /// <param name="gains">Receives the gains at index <c>(capture · U + user) · snapshots + snapshot</c>; empty to skip them.</param>
    /// <param name="threads">The most threads to use; null for all cores.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void EstimateBatch(
        ReadOnlyMemory<Complex32> samples, Memory<EstimateSummary> summaries, Memory<Direction> directions, Memory<Complex32> gains = default,
        int? threads = null, CancellationToken cancellationToken = default)
    {
        int count = summaries.Length, users = Users.Maximum, length = count == 0 ? 0 : samples.Length / count, gainLength = gains.IsEmpty ? 0 : users * (length / Array.Elements);
        if (length * count != samples.Length)
        {
            throw new ArgumentException($"{samples.Length} samples do not divide into {count} captures. Pass one summary for each capture.", nameof(summaries));
        }

        CheckRoom(directions.Length, (long)count * users, optional: false, nameof(directions));
        CheckRoom(gains.Length, (long)count * gainLength, optional: true, nameof(gains));
        CheckApart(samples.Span, gains.Span);
        ChannelEstimatorExtensions.ForEachIndex(count, threads, index =>
        {
            try
            {
                summaries.Span[index] = Estimate(samples.Span.Slice(index * length, length), directions.Span.Slice(index * users, users), gains.Span.Slice(index * gainLength, gainLength));
            }
            catch (ArgumentException failure)
            {
                throw new ArgumentException($"Capture {index}: {failure.Message}", failure);
            }
        }, cancellationToken);
    }

    private static void CheckApart(ReadOnlySpan<Complex32> samples, Span<Complex32> gains)
    {
        if (samples.Overlaps(gains))
        {
            throw new ArgumentException("The gains would overwrite the samples while they are read. Pass separate memory.", nameof(gains));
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
