using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The changes that turn a hypothesis into a start in another basin. Each result holds until the next call.</summary>
internal sealed class Moves(BeamGrid grid, int mostSources)
{
    /// <summary>In place of a source's index: a source that is added.</summary>
    public const int NewSource = -1;

    /// <summary>A split puts the two halves this many beams to either side.</summary>
    private const double SplitInBeams = 0.2;

    /// <summary>Gathering puts the outer two of three sources this many beams from the middle one.</summary>
    private const double GatherInBeams = 0.3;

    /// <summary>To make room between two sources, each steps outward by this share of their distance.</summary>
    private const double StepAside = 0.125;

    private readonly Hypothesis _start = new(mostSources);

    public Hypothesis Drop(Hypothesis origin, int source)
    {
        _start.CopyFrom(origin);
        _start.Remove(source);
        return _start;
    }

    public Hypothesis Move(Hypothesis origin, int source, Coordinates place)
    {
        _start.CopyFrom(origin);
        Put(source, place);
        return _start;
    }

    /// <summary>Pairs a source with a host, one to either side of the host's place: for two sources that look like one.</summary>
    public Hypothesis Split(Hypothesis origin, int source, int host, int axis)
    {
        var half = Coordinates.Along(axis, SplitInBeams * grid.Beam(axis));
        _start.CopyFrom(origin);
        Put(host, Beside(origin[host], -1 * half));
        Put(source, Beside(origin[host], half));
        return _start;
    }

    /// <summary>Puts two sources to either side of a host: for three coherent sources that look like one.</summary>
    public Hypothesis Gather(Hypothesis origin, int first, int second, int host)
    {
        var side = Coordinates.Along(axis: 0, GatherInBeams * grid.X.Beam);
        _start.CopyFrom(origin);
        Put(first, Beside(origin[host], -1 * side));
        Put(second, Beside(origin[host], side));
        return _start;
    }

    /// <summary>Puts a source between two others: for three coherent sources that look like two.</summary>
    public Hypothesis Insert(Hypothesis origin, int source, int first, int second)
    {
        Coordinates gap = grid.Space.StepBetween(origin[second], origin[first]);
        _start.CopyFrom(origin);
        Put(source, Beside(origin[second], 0.5 * gap));
        Put(first, Beside(origin[second], (1 + StepAside) * gap));
        Put(second, Beside(origin[second], -StepAside * gap));
        return _start;
    }

    private Coordinates Beside(Coordinates place, Coordinates step) => grid.Space.Move(place, step);

    private void Put(int source, Coordinates place)
    {
        if (source == NewSource)
        {
            _start.Add(place);
        }
        else
        {
            _start[source] = place;
        }
    }
}
