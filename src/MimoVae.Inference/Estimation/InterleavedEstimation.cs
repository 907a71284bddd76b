using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// The allocation-free call of <see cref="ElboEstimator"/> for a radio's own buffer, in which each I is followed by its
/// Q. Samples that need converting pass through a pooled buffer.
/// </summary>
public static class InterleavedEstimation
{
    /// <summary>Estimates one capture into the caller's memory.</summary>
    /// <param name="estimator">The estimator.</param>
    /// <param name="iq">The capture as I, Q, I, Q and so on. Its length gives the number of snapshots.</param>
    /// <param name="order">The order of those pairs.</param>
    /// <param name="directions">
    /// Receives the directions in order of rising ux. It needs room for the most users.
    /// </param>
    /// <param name="gains">Receives the gains at index <c>user · snapshots + snapshot</c>; empty to skip them.</param>
    /// <param name="azimuthStandardErrors">Receives each azimuth's standard error; empty to skip them.</param>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in a required parameter.")]
    public static EstimateSummary EstimateInterleaved(
        this ElboEstimator estimator,
        ReadOnlySpan<float> iq,
        SampleOrder order,
        Span<Direction> directions,
        Span<Complex32> gains = default,
        Span<Angle> azimuthStandardErrors = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        bool isLaidOutAsSamples = order == SampleOrder.ByElement && iq.Length % 2 == 0;
        return isLaidOutAsSamples
            ? estimator.Estimate(MemoryMarshal.Cast<float, Complex32>(iq), directions, gains, azimuthStandardErrors)
            : ConvertAndEstimate(estimator, iq, order, directions, gains, azimuthStandardErrors);
    }

    /// <summary>
    /// The same for 16-bit samples. They keep their scale, so the gains are in the converter's steps.
    /// </summary>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in a required parameter.")]
    public static EstimateSummary EstimateInterleaved(
        this ElboEstimator estimator,
        ReadOnlySpan<short> iq,
        SampleOrder order,
        Span<Direction> directions,
        Span<Complex32> gains = default,
        Span<Angle> azimuthStandardErrors = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        return ConvertAndEstimate(estimator, iq, order, directions, gains, azimuthStandardErrors);
    }

    private static EstimateSummary ConvertAndEstimate<T>(
        ElboEstimator estimator, ReadOnlySpan<T> iq, SampleOrder order,
        Span<Direction> directions, Span<Complex32> gains, Span<Angle> errors)
        where T : INumberBase<T>
    {
        int elements = estimator.Array.Elements;
        int length = elements * InterleavedSamples.CountSnapshots(iq.Length, elements, nameof(iq));
        Complex32[] buffer = ArrayPool<Complex32>.Shared.Rent(length);
        try
        {
            Span<Complex32> samples = buffer.AsSpan(0, length);
            InterleavedSamples.Convert(iq, elements, order, samples);
            return estimator.Estimate(samples, directions, gains, errors);
        }
        finally
        {
            ArrayPool<Complex32>.Shared.Return(buffer);
        }
    }
}
