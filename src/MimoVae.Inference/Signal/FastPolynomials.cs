using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Reads a response off its <see cref="ResponsePolynomials"/>.</summary>
/// <param name="polynomials">The polynomials.</param>
/// <param name="direct">The response's own fast form, for sources beyond the grid.</param>
/// <param name="kernels">The thread's kernels.</param>
internal sealed class FastPolynomials(ResponsePolynomials polynomials, FastResponse direct, Kernels kernels) : FastResponse
{
    public override void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors)
    {
        GridAxis axis = polynomials.Axis;
        for (int k = 0; k < sources.Length; k++)
        {
            double position = axis.PositionOf(sources[k].U);
            if (!(position >= 0 && position < axis.Cells))
            {
                direct.Evaluate(sources, vectors);
                return;
            }

            int cell = (int)position;
            float t = (float)((2 * (position - cell)) - 1);
            float slopeOfT = (float)(2 / axis.Step);
            kernels.Polynomial(polynomials.Of(cell), t, slopeOfT, vectors.Slice(k, 1), vectors.Slice(sources.Length + k, 1));
        }
    }
}
