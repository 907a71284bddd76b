namespace MimoVae.Subspace;

/// <summary>The summed power Σ|vᴴ·a(u)|² of some beams v, as a function of the direction u. Every spectrum is made of these.</summary>
internal abstract class BeamPower
{
    /// <summary>Writes the power on a grid, row by row: index <c>y · ux.Count + x</c>.</summary>
    public abstract void Evaluate(Axis ux, Axis uy, Span<double> power);

    /// <summary>The same, as a new array.</summary>
    public double[] On(Axis ux, Axis uy)
    {
        double[] power = new double[ux.Count * uy.Count];
        Evaluate(ux, uy, power);
        return power;
    }
}
