namespace MimoVae.Evaluation;

/// <summary>A figure measured on a sample of captures, with its 95% confidence interval.</summary>
/// <param name="Value">The figure.</param>
/// <param name="Lower">The interval's lower end.</param>
/// <param name="Upper">The interval's upper end.</param>
public readonly record struct Measurement(double Value, double Lower, double Upper)
{
    /// <summary>The figure and its interval, the same in every locale.</summary>
    public override string ToString() => FormattableString.Invariant($"{Value:G4} ({Lower:G4} to {Upper:G4})");

    /// <summary>Applies a rising function.</summary>
    internal Measurement Map(Func<double, double> function) => new(function(Value), function(Lower), function(Upper));
}
