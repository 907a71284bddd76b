using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = System.Numerics.Vector<double>;

namespace MimoVae.Subspace;

/// <summary>The summed power Σ|vᴴ·a(u)|² of some beams v, as a function of the direction u. Every spectrum is made of these.</summary>
internal abstract class BeamPower
{
    /// <summary>Writes the power in each direction of a grid.</summary>
    public abstract void Evaluate(in Grid grid, Span<double> power);

    /// <summary>The same, in the <see cref="Scratch"/>.</summary>
    public ArraySegment<double> On(in Grid grid)
    {
        ArraySegment<double> power = Scratch.Take(grid.Count);
        Evaluate(grid, power);
        return power;
    }

    /// <summary>Writes the squared norm of each row of responses·weights.</summary>
    /// <param name="responses">A row for each direction, and a column for each element.</param>
    /// <param name="weights">A column for each beam, conjugated.</param>
    /// <param name="power">A place for each direction.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected static void RowPowers(PackedMatrix responses, PackedMatrix weights, Span<double> power)
    {
        using Scratch.Scope scope = Scratch.Open();
        Span<Lanes> sums = Scratch.Take<Lanes>(Pack.CountFor(power.Length));
        Span<Pack> outputs = Scratch.Take<Pack>(sums.Length);
        for (int beam = 0; beam < weights.Columns; beam++)
        {
            responses.AddColumns(weights.Column(beam), weights.Rows, outputs);
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += outputs[i].SquaredMagnitude;
                outputs[i] = default;
            }
        }

        MemoryMarshal.Cast<Lanes, double>(sums)[..power.Length].CopyTo(power);
    }
}
