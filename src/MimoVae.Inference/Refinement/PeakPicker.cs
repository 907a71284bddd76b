using System.Numerics;
using System.Runtime.InteropServices;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A quick start for an unknown number of sources. It takes the highest beam, subtracts that source's pattern from all the
/// beams' powers, and repeats. It fits nothing, so it keeps to the clear peaks, and leaves the rest to the search.
/// </summary>
internal sealed class PeakPicker(EstimatorPlan plan, Projector projector, Kernels kernels)
{
    /// <summary>A peak with less than this share of the first one's power may be what the subtractions have left.</summary>
    private const float LeastShare = 0.2f;

    /// <summary>With fewer elements to a source, strong sources can fill all the beams evenly.</summary>
    private const int LeastElementsPerSource = 3;

    private readonly Beamformer _beamformer = new(plan.Tables, mostVectors: 1, kernels);
    private readonly Moments _source = new(plan.Elements, plan.Grid.Axes, mostSources: 1);

    /// <summary>aᴴ·a(u) for each cell, with u the last peak.</summary>
    private readonly ComplexRows _pattern = new(1, plan.Tables.Columns);

    /// <summary>The square of that.</summary>
    private readonly FloatRows _patternPowers = new(1, plan.Tables.Columns);

    /// <summary>The power that each cell has left.</summary>
    private readonly FloatRows _left = new(1, plan.Tables.Columns);

    /// <summary>The same for beams of unit norm.</summary>
    private readonly FloatRows _levels = new(1, plan.Tables.Columns);
    private readonly FloatRows _zeros = new(1, plan.Tables.Columns);

    /// <summary>
    /// Whether no beam is even worth trying. It says so only where the beams would show any source: the users are few beside the
    /// elements, and have no mean by which a fainter one could be found.
    /// </summary>
    public bool SeesOnlyNoise(in Problem problem)
    {
        CaptureCovariance capture = problem.Capture;
        if (plan.HasMean || capture.Elements < LeastElementsPerSource * problem.Rules.Most)
        {
            return false;
        }

        Span<float> levels = _levels[0];
        problem.Beams.Power.CopyTo(levels);
        float highest = kernels.DivideByFreeNorms(levels, problem.Beams.Norms, absorbed: _zeros[0], leastShare: 0);
        return EvidenceOf(highest, capture) < plan.Thresholds.WorthTrying;
    }

    public void FindStart(in Problem problem, Hypothesis result)
    {
        CaptureCovariance capture = problem.Capture;
        Span<float> left = _left[0];
        Span<float> levels = _levels[0];
        problem.Beams.Power.CopyTo(left);
        float first = 0;
        result.Clear();
        while (result.Count < problem.Rules.Most)
        {
            left.CopyTo(levels);
            kernels.DivideByFreeNorms(levels, problem.Beams.Norms, absorbed: _zeros[0], leastShare: 0);
            int peak = kernels.IndexOfLargest(levels, plan.Tables.InSector);
            first = Math.Max(first, levels[peak]);
            if (levels[peak] < LeastShare * first || EvidenceOf(levels[peak], capture) < plan.Thresholds.UserPrice)
            {
                return;
            }

            Coordinates place = problem.Rules.Confine(PeakLocator.Locate(plan.Grid, levels, peak));
            result.Add(place);
            Subtract(capture, place, peak, left);
        }
    }

    private static double EvidenceOf(float level, CaptureCovariance capture)
    {
        double meanPower = capture.Trace / capture.Elements;
        return Loss.EvidenceOverMean(level / meanPower, capture.Snapshots, capture.Elements);
    }

    /// <summary>Takes as much of a source's pattern off the powers as empties its peak.</summary>
    private void Subtract(CaptureCovariance capture, Coordinates place, int peak, Span<float> powers)
    {
        Span<float> pattern = _patternPowers[0];
        projector.Steer(capture, [place], precise: false, _source);
        _beamformer.Steer(_source.Steering, _pattern);
        kernels.SumOfProducts(_pattern, _pattern, pattern);

        float share = powers[peak] / Math.Max(pattern[peak], float.Epsilon);
        Span<Vector<float>> rest = MemoryMarshal.Cast<float, Vector<float>>(powers);
        Span<Vector<float>> taken = MemoryMarshal.Cast<float, Vector<float>>(pattern);
        for (int i = 0; i < rest.Length; i++)
        {
            rest[i] = Vector.MaxNative(rest[i] - (share * taken[i]), Vector<float>.Zero);
        }
    }
}
