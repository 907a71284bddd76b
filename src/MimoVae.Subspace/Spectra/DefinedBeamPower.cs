using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Subspace;

/// <summary>
/// The beams' power straight from the signal model, for any response. <see cref="LineBeamPower"/> and
/// <see cref="GeneralBeamPower"/> are faster forms of it for plane waves, and a test holds them to it.
/// </summary>
internal sealed class DefinedBeamPower(Matrix<Complex> beams, ArrayResponse response) : BeamPower
{
    public override void Evaluate(Axis ux, Axis uy, Span<double> power)
    {
        for (int y = 0; y < uy.Count; y++)
        {
            Coordinates[] row = [.. Enumerable.Range(0, ux.Count).Select(x => new Coordinates(ux[x], uy[y]))];

            // Vᴴ·A, with a row for each beam and a column for each direction.
            Matrix<Complex> outputs = NarrowMatrix.Inner(beams, response.Steering(row));
            for (int x = 0; x < ux.Count; x++)
            {
                power[(y * ux.Count) + x] = Enumerable.Range(0, outputs.RowCount).Sum(beam => outputs.At(beam, x).MagnitudeSquared());
            }
        }
    }
}
