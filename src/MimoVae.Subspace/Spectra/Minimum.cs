namespace MimoVae.Subspace;

/// <summary>A local minimum of a <see cref="SpectrumCost"/>, which is a peak of its spectrum.</summary>
internal readonly record struct Minimum(double Ux, double Uy, double Cost)
{
    /// <summary>The lowest first. Equal ones are in the order of a grid.</summary>
    public static Comparison<Minimum> ByCost { get; } = (first, second) => first.Cost != second.Cost
        ? first.Cost.CompareTo(second.Cost)
        : (first.Uy, first.Ux).CompareTo((second.Uy, second.Ux));
}
