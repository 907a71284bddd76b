using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>
/// A response seen through a fixed N×N matrix: a(u) = B·v(u). The elements' gains, their coupling and the whitening of
/// their noise are all such a matrix.
/// </summary>
internal sealed class ReceiverResponse : ArrayResponse
{
    public ReceiverResponse(ArrayResponse antennas, Matrix<Complex> matrix)
        : base(antennas.Elements, antennas.Space)
    {
        Antennas = antennas;
        Matrix = matrix;
        IsDiagonal = matrix.EnumerateIndexed(Zeros.AllowSkip).All(entry => entry.Item1 == entry.Item2 || entry.Item3 == 0);
    }

    /// <summary>v.</summary>
    public ArrayResponse Antennas { get; }

    /// <summary>B.</summary>
    public Matrix<Complex> Matrix { get; }

    /// <summary>Whether B only scales each element, which takes N steps and not N².</summary>
    public bool IsDiagonal { get; }

    public override Matrix<Complex> Steering(IReadOnlyList<Coordinates> sources) => Pass(Antennas.Steering(sources));

    public override Matrix<Complex> Slopes(IReadOnlyList<Coordinates> sources) => Pass(Antennas.Slopes(sources));

    private Matrix<Complex> Pass(Matrix<Complex> columns)
    {
        if (IsDiagonal)
        {
            return columns.MapIndexed((n, _, value) => value * Matrix.At(n, n), Zeros.Include);
        }

        return columns.ColumnCount == 0 ? columns : Matrix * columns;
    }
}
