using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>How many sources a hypothesis may have, where they may lie, and what each costs.</summary>
/// <param name="Grid">The array and its sector.</param>
/// <param name="Fewest">The fewest sources.</param>
/// <param name="Most">The most sources.</param>
/// <param name="Price">The nats that each source costs.</param>
/// <param name="IsOpen">Whether the sources may lie anywhere, even beyond the horizon, and not only in the sector.</param>
internal readonly record struct SourceRules(BeamGrid Grid, int Fewest, int Most, double Price, bool IsOpen = false)
{
    /// <summary>Whether the search may stop once the capture proves not to follow these rules, because a review will take over.</summary>
    public bool MayGiveUp { get; init; }

    /// <summary>The search looks for several sources at once only if the fit leaves more than this share of the power.</summary>
    public double LeastHiddenShare { get; init; }

    /// <summary>The nearest place where a source may lie.</summary>
    public Coordinates Confine(Coordinates source) => IsOpen ? Grid.Space.Normalise(source) : Grid.Clamp(source);

    public double PenaltyFor(Hypothesis hypothesis) => hypothesis.Count * Price;

    /// <summary>The most sources that a signal of some rank can identify on N elements: fewer than (N + rank)/2.</summary>
    public static int MostIdentifiable(int elements, int rank) => Math.Min(elements - 1, (elements + rank - 1) / 2);
}
