using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Finds sources that are too faint to stand out as components by their power, but do in their beam.</summary>
internal sealed class FaintSources(EstimatorPlan plan, Projector projector, Cancellation cancellation, Kernels kernels)
{
    /// <summary>
    /// A smooth response error broadens a source's beam, and a faint source is taken off without its error. So within this
    /// many beams of one, only half of a beam's power above the noise counts.
    /// </summary>
    private const double ShoulderInBeams = 1.5;
    private const float ShoulderShare = 0.5f;

    private readonly CaptureCovariance _scanned = new(plan.Elements, new FastNoise(NoiseShape.White, kernels), kernels);
    private readonly BeamCovariance _beams = new(plan.Tables, kernels);
    private readonly Hypothesis _peak = new(plan.MostSources);
    private readonly Hypothesis _found = new(plan.MostSources);
    private readonly Moments _steered = new(plan.Elements, plan.Grid.Axes, mostSources: 1);

    /// <summary>Takes such sources off the components' rest, and returns where they are. That holds until the next call.</summary>
    public Hypothesis Add(Components components, CaptureCovariance capture)
    {
        // The noise's colour can be measured only once all the sources are gone, so the doubtful ones are put back afterward.
        int strong = components.Count;
        _found.Clear();
        while (components.Count < components.MostFor(capture) && components.RestPower > 0)
        {
            TakeOffStrongest(components, capture, _found);
            if (!IsLastReal(components, capture, worth: capture.Snapshots))
            {
                PutBackLast(components);
                break;
            }
        }

        while (components.Count > strong)
        {
            // The last component has taken one snapshot from the rest.
            double worth = components.RestWorthInSnapshots(capture.Snapshots) + 1;
            if (IsLastReal(components, capture, worth))
            {
                break;
            }

            PutBackLast(components);
        }

        return _found;
    }

    /// <summary>Takes the best beams, whatever their evidence, until there is a component for each of the fewest users.</summary>
    /// <param name="components">The components so far.</param>
    /// <param name="capture">The capture.</param>
    /// <param name="found">Where the faint ones among them are. The new ones are added.</param>
    public void MakeUpUsers(Components components, CaptureCovariance capture, Hypothesis found)
    {
        while (components.Count < Math.Min(plan.Users.Minimum, capture.MostRank) && components.RestPower > 0)
        {
            TakeOffStrongest(components, capture, found);
        }
    }

    private void TakeOffStrongest(Components components, CaptureCovariance capture, Hypothesis found)
    {
        Coordinates peak = StrongestBeam(components, capture, found);
        projector.Steer(capture, [peak], precise: false, _steered);
        components.TakeOffAlong(_steered.Steering);
        found.Add(peak);
    }

    private void PutBackLast(Components components)
    {
        components.KeepFirst(components.Count - 1);
        _found.Remove(_found.Count - 1);
    }

    /// <summary>Whether the last component stands out from noise that is worth some number of snapshots.</summary>
    private bool IsLastReal(Components components, CaptureCovariance capture, double worth)
    {
        int earlier = components.Count - 1;
        double snapshots = capture.Snapshots - earlier;
        double power = components.Powers[^1] * capture.Snapshots / snapshots;
        double strength = power / components.NoiseBeside(components.Count, capture.Snapshots);
        double share = IsOnShoulder(_found.Sources[^1], _found.Sources[..^1]) ? ShoulderShare : 1;
        double countedStrength = 1 + (share * (strength - 1));
        double evidence = Loss.Evidence(countedStrength, Math.Min(worth, snapshots), capture.LiveElements - earlier);
        return evidence > (earlier < plan.Users.Minimum ? plan.Thresholds.NeededOfIsolatedUser : plan.Thresholds.UserPrice);
    }

    private static void AddAlongBeams(Components components, double power)
    {
        for (int i = 0; i < components.Count; i++)
        {
            components.Rest.AddOuterProduct(power, components.Beams, i);
        }
    }

    /// <summary>The direction of the strongest source that the components leave.</summary>
    private Coordinates StrongestBeam(Components components, CaptureCovariance capture, Hypothesis found)
    {
        // The scan sees noise in place of the components, so that their nulls do not bend the beams beside them.
        double noise = components.RestLevel;
        AddAlongBeams(components, noise);
        _scanned.LoadDerived(components.Rest, unit: noise, capture);
        AddAlongBeams(components, -noise);
        _beams.Compute(_scanned, withRamps: false);

        Span<float> powers = _beams.Forms[BeamCovariance.PowerRow];
        for (int cell = 0; cell < plan.Grid.Length && found.Count > 0; cell++)
        {
            float excess = powers[cell] - _beams.Norms[cell];
            if (excess > 0 && IsOnShoulder(plan.Grid.Centre(cell), found.Sources))
            {
                powers[cell] -= (1 - ShoulderShare) * excess;
            }
        }

        var problem = new Problem(_scanned, _beams, plan.OpenRules(fewest: 0, capture.LiveElements, rank: 1));
        cancellation.FindStart(problem, sources: 1, _peak);
        return _peak[0];
    }

    private bool IsOnShoulder(Coordinates place, ReadOnlySpan<Coordinates> sources)
    {
        foreach (Coordinates source in sources)
        {
            if (plan.Grid.BeamsApart(place, source) < ShoulderInBeams)
            {
                return true;
            }
        }

        return false;
    }
}
