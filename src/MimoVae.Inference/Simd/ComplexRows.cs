using System.Numerics;

namespace MimoVae.Inference;

/// <summary>A view of complex vectors, each stored as all its real parts and then all its imaginary parts.</summary>
internal readonly unsafe struct ComplexRows
{
    private readonly FloatRows _storage;

    public ComplexRows(int rows, int columns)
    {
        _storage = new(2 * rows, columns);
        Columns = _storage.Columns;
        Data = _storage.Data;
    }

    public float* Data { get; private init; }

    /// <summary>The padded length of a vector.</summary>
    public int Columns { get; }

    public Complex this[int row, int column]
    {
        get => new(Real(row)[column], Imaginary(row)[column]);
        set
        {
            Real(row)[column] = (float)value.Real;
            Imaginary(row)[column] = (float)value.Imaginary;
        }
    }

    public float* Real(int row) => Data + (2 * (nint)row * Columns);

    public float* Imaginary(int row) => Real(row) + Columns;

    /// <summary>The vectors from this one on.</summary>
    public ComplexRows From(int row) => this with { Data = Real(row) };

    public void Clear(int rows) => new Span<float>(Data, 2 * rows * Columns).Clear();
}
