using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>How many sources a hypothesis may have, where they may lie, and what each costs.</summary>
/// <param name="Grid">The array and its sector.</param>
/// <param name="Fewest">The fewest sources.</param>
/// <param name="Most">The most sources.</param>
/// <param name="Price">The nats that each source costs.</param>
internal readonly record struct SourceRules(BeamGrid Grid, int Fewest, int Most, double Price)
{
    /// <summary>The nearest place where a source may lie.</summary>
    public DirectionCosines Confine(DirectionCosines source) => Grid.Clamp(source);

    public double PenaltyFor(Hypothesis hypothesis) => hypothesis.Count * Price;
}
