using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>One possible explanation of a capture: where its sources are, and how their gains are modelled.</summary>
internal sealed class Hypothesis(int mostSources)
{
    private readonly Coordinates[] _sources = new Coordinates[mostSources];

    /// <summary>The number of sources, K.</summary>
    public int Count { get; private set; }

    public GainModel Model { get; set; }

    public ReadOnlySpan<Coordinates> Sources => _sources.AsSpan(0, Count);

    public ref Coordinates this[int source] => ref _sources.AsSpan(0, Count)[source];

    public bool IsSortedIn(DirectionSpace space)
    {
        for (int k = 1; k < Count; k++)
        {
            if (space.OrderOf(_sources[k - 1]) > space.OrderOf(_sources[k]))
            {
                return false;
            }
        }

        return true;
    }

    public void CopyFrom(Hypothesis other)
    {
        Count = other.Count;
        Model = other.Model;
        for (int k = 0; k < Count; k++)
        {
            _sources[k] = other._sources[k];
        }
    }

    public void Clear() => Count = 0;

    public void Add(Coordinates source) => _sources[Count++] = source;

    /// <summary>Removes a source, and moves the last one into its place.</summary>
    public void Remove(int source) => _sources[source] = _sources[--Count];

    /// <summary>
    /// Moves the sources to where the rules allow, and sorts them into the order that the prior refers to.
    /// Returns whether they were in order already.
    /// </summary>
    public bool Normalise(in SourceRules rules)
    {
        DirectionSpace space = rules.Grid.Space;
        bool wasSorted = true;
        for (int k = 0; k < Count; k++)
        {
            Coordinates source = rules.Confine(_sources[k]);
            int place = k;
            for (; place > 0 && space.OrderOf(_sources[place - 1]) > space.OrderOf(source); place--)
            {
                _sources[place] = _sources[place - 1];
                wasSorted = false;
            }

            _sources[place] = source;
        }

        return wasSorted;
    }

    /// <summary>The largest distance between corresponding sources, in beams; infinite if their numbers differ.</summary>
    public double BeamsFrom(Hypothesis other, BeamGrid grid)
    {
        if (Count != other.Count)
        {
            return double.PositiveInfinity;
        }

        double distance = 0;
        for (int k = 0; k < Count; k++)
        {
            distance = Math.Max(distance, grid.BeamsApart(_sources[k], other._sources[k]));
        }

        return distance;
    }

    /// <summary>Whether some source's distances to its two nearest neighbours add up to less than <paramref name="beams"/>.</summary>
    public bool HasCluster(BeamGrid grid, double beams)
    {
        for (int k = 0; k < Count; k++)
        {
            double nearest = beams;
            double second = beams;
            for (int other = 0; other < Count; other++)
            {
                double distance = other == k ? beams : grid.BeamsApart(_sources[k], _sources[other]);
                second = double.MinNative(second, double.MaxNative(nearest, distance));
                nearest = double.MinNative(nearest, distance);
            }

            if (nearest + second < beams)
            {
                return true;
            }
        }

        return false;
    }
}
