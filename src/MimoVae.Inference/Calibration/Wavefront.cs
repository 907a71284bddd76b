using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>The one vector that best explains a matrix's columns.</summary>
/// <param name="Vector">The leading left singular vector.</param>
/// <param name="Share">The share of the matrix's power that it explains.</param>
internal sealed record Wavefront(ComplexVector Vector, double Share)
{
    private const int Steps = 20;

    public static Wavefront Of(Matrix<Complex> columns)
    {
        // Power iteration: a full decomposition of hundreds of captures would take longer than the calibration.
        ComplexVector vector = columns.Column(columns.ColumnNorms(2).MaximumIndex()).Normalize(2);
        for (int step = 0; step < Steps; step++)
        {
            vector = (columns * columns.ConjugateTransposeThisAndMultiply(vector)).Normalize(2);
        }

        double explained = columns.ConjugateTransposeThisAndMultiply(vector).L2Norm();
        return new(vector, Math.Pow(explained / columns.FrobeniusNorm(), 2));
    }
}
