using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>A response corrected by measurements from known directions: a(u) = (1 + f(u)) ∘ v(u + δ(u)).</summary>
/// <param name="antennas">v.</param>
/// <param name="warp">
/// δ, whose one output holds its two axes as its real and imaginary parts; null for none. On the sphere there is none.
/// </param>
/// <param name="pattern">f, with an output for each element; null for none.</param>
internal sealed class MeasuredResponse(ArrayResponse antennas, SmoothField? warp, SmoothField? pattern)
    : ArrayResponse(antennas.Elements, antennas.Space)
{
    public ArrayResponse Antennas => antennas;

    public SmoothField? Warp => warp;

    public SmoothField? Pattern => pattern;

    /// <summary>The move that an output of the warp stands for.</summary>
    public static Coordinates AsMove(Complex output) => new(output.Real, output.Imaginary);

    public static Complex AsOutput(Coordinates move) => new(move.U, move.V);

    public override Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources)
    {
        Matrix<Complex> steering = antennas.Steering([.. sources.Select(Warped)]);
        for (int k = 0; k < sources.Count && pattern is not null; k++)
        {
            steering.SetColumn(k, steering.Column(k).PointwiseMultiply(1 + pattern.At(Space, sources[k])));
        }

        return steering;
    }

    public override Matrix<Complex> Slopes(IReadOnlyList<Coordinates> sources)
    {
        ParameterLayout layout = Space.Layout(sources.Count);
        Coordinates[] warped = [.. sources.Select(Warped)];
        Matrix<Complex> waves = antennas.Steering(warped);
        Matrix<Complex> waveSlopes = antennas.Slopes(warped);
        var slopes = Matrix<Complex>.Build.Dense(Elements, layout.Count);
        for (int p = 0; p < layout.Count; p++)
        {
            int k = layout.SourceOf(p);
            int axis = layout.AxisOf(p);

            // The chain rule through the warp, and then the product rule with the pattern.
            var slope = waveSlopes.Column(p);
            Coordinates bend = warp is null ? default : AsMove(warp.SlopeAt(Space, sources[k], axis)[0]);
            for (int other = 0; other < Space.Axes; other++)
            {
                slope += bend[other] * waveSlopes.Column(layout.IndexOf(k, other));
            }

            if (pattern is not null)
            {
                slope = slope.PointwiseMultiply(1 + pattern.At(Space, sources[k]))
                    + waves.Column(k).PointwiseMultiply(pattern.SlopeAt(Space, sources[k], axis));
            }

            slopes.SetColumn(p, slope);
        }

        return slopes;
    }

    private Coordinates Warped(Coordinates source) => warp is null ? source : source + AsMove(warp.At(Space, source)[0]);
}
