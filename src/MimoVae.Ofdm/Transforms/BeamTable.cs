using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using MimoVae.Inference;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Ofdm;

/// <summary>
/// An array's responses, calibration included, on an even grid of direction cosines. Immutable.
/// Beam <c>part · Cells + cell</c> is one of the parts into which oversampling divides a cell. Cells go row by row.
/// </summary>
internal sealed class BeamTable
{
    /// <summary>An array that is sparser than this many cells for each element has mostly side lobes.</summary>
    private const int MostCellsPerElement = 32;

    private const int PowerIterations = 30;

    private readonly int _oversampling;

    public BeamTable(AntennaArray array, int oversampling)
    {
        CalibrationCheck.RequireUsable(array);
        _oversampling = oversampling;
        X = BeamAxis.Of([.. array.Positions.Select(position => position.X)]);
        Y = array.IsPlanar ? BeamAxis.Of([.. array.Positions.Select(position => position.Y)]) : BeamAxis.None;
        Parts = array.IsPlanar ? oversampling * oversampling : oversampling;
        if (Cells > MostCellsPerElement * array.Elements)
        {
            throw new ArgumentException(
                $"The {array} spans {Cells} beams, and OFDM takes at most {MostCellsPerElement} for each element. "
                + "Check that its positions are in wavelengths.",
                nameof(array));
        }

        // Every beam gets one length, chosen so that synthesis after analysis amplifies nothing.
        Matrix<Complex> responses = Responses(array).NormalizeColumns(2);
        NoiseGain = 1 / LargestEigenvalue(responses);
        Matrix = responses * Math.Sqrt(NoiseGain);
        Analysis = ComplexRows.From(Matrix.Conjugate());
        Synthesis = ComplexRows.From(Matrix.Transpose());
        ElementShares = [.. responses.RowNorms(2).Select(norm => norm * norm / Beams)];
    }

    public BeamAxis X { get; }

    public BeamAxis Y { get; }

    public int Cells => X.Cells * Y.Cells;

    /// <summary>The beams in one cell.</summary>
    public int Parts { get; }

    public int Beams => Parts * Cells;

    /// <summary>The scaled responses, [elements, beams].</summary>
    public Matrix<Complex> Matrix { get; }

    /// <summary>The conjugated responses, [elements, beams].</summary>
    public ComplexRows Analysis { get; }

    /// <summary>The responses, [beams, elements].</summary>
    public ComplexRows Synthesis { get; }

    /// <summary>A beam's power when every element has unit noise.</summary>
    public double NoiseGain { get; }

    /// <summary>The share of that power which comes from each element.</summary>
    public double[] ElementShares { get; }

    /// <summary>
    /// The array's response. It goes on smoothly beyond the horizon, which beams and a path's refinement both cross.
    /// </summary>
    public static ComplexVector Response(AntennaArray array, Coordinates cosines) =>
        array.Signal.Response.Steering([cosines]).Column(0);

    public Coordinates Cosines(int beam)
    {
        (int part, int cell) = Math.DivRem(beam, Cells);
        (int partY, int partX) = Math.DivRem(part, _oversampling);
        (int row, int column) = Math.DivRem(cell, X.Cells);
        return new Coordinates(X.Cosine(column, partX, _oversampling), Y.Cosine(row, partY, _oversampling));
    }

    /// <summary>The largest eigenvalue of responses · responsesᴴ, by power iteration.</summary>
    private static double LargestEigenvalue(Matrix<Complex> responses)
    {
        ComplexVector vector = responses.Column(responses.ColumnCount / 3);
        double eigenvalue = 0;
        for (int iteration = 0; iteration < PowerIterations; iteration++)
        {
            vector = responses * responses.ConjugateTransposeThisAndMultiply(vector);
            eigenvalue = vector.L2Norm();
            vector /= eigenvalue;
        }

        return eigenvalue;
    }

    private Matrix<Complex> Responses(AntennaArray array) =>
        Matrix<Complex>.Build.DenseOfColumnVectors(
            Enumerable.Range(0, Beams).Select(beam => Response(array, Cosines(beam))));
}
