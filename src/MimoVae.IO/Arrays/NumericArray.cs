using System.Numerics;
using System.Runtime.InteropServices;

namespace MimoVae.IO;

/// <summary>
/// An array of numbers in a NumPy, MATLAB, HDF5, SigMF or text file. Its values stay on disk until they are read.
/// </summary>
public abstract class NumericArray
{
    private protected NumericArray(
        string path, string name, long[] shape, NumberType type, bool isComplex, bool isColumnMajor)
    {
        Length = Axes.CountValues(shape, path);
        Path = path;
        Name = FileError.Printable(name, FileLimits.NameLength);
        Shape = shape.AsReadOnly();
        Type = type;
        IsComplex = isComplex;
        IsColumnMajor = isColumnMajor;
        StorageShape = isColumnMajor ? [.. Enumerable.Reverse(shape)] : shape;
    }

    /// <summary>
    /// The variable's name, such as <c>Y</c>, <c>run.rx</c> or <c>group/data</c>; empty in a format without names.
    /// </summary>
    public string Name { get; }

    /// <summary>The length of each axis, as the program that wrote the file shows it.</summary>
    public IReadOnlyList<long> Shape { get; }

    /// <summary>Whether the values are complex.</summary>
    public bool IsComplex { get; }

    internal string Path { get; }

    internal long Length { get; }

    internal NumberType Type { get; }

    internal bool IsColumnMajor { get; }

    /// <summary>The axes' lengths from the slowest in the file to the fastest.</summary>
    internal long[] StorageShape { get; }

    internal int Parts => IsComplex ? 2 : 1;

    internal long Bytes => Length * Parts * Type.Size;

    /// <summary>The axis order, where the format fixes it.</summary>
    internal string? FixedLayout { get; init; }

    /// <summary>Lists the numeric arrays in a file, those inside structs and groups included.</summary>
    /// <exception cref="Channels.MimoVaeFormatException">The file is damaged or in no known format.</exception>
    public static IReadOnlyList<NumericArray> List(string path) => ArrayCatalog.Open(path).Arrays;

    /// <summary>Finds the named array in a file or, without a name, its only one.</summary>
    /// <exception cref="Channels.MimoVaeFormatException">The file is damaged, or the choice is not clear.</exception>
    public static NumericArray Open(string path, string? variable = null) =>
        ArrayCatalog.Open(path).Choose(variable, _ => true, "numbers");

    /// <summary>Reads all values of a real array, the last axis varying fastest: row by row, for a table.</summary>
    public double[] ReadReal() => IsComplex
        ? throw FileError.In(
            Path, $"{this} is complex, and real numbers are needed here. Check that this is the right file.")
        : ReadParts();

    /// <summary>Reads all values, the last axis varying fastest: row by row, for a table.</summary>
    public Complex[] ReadComplex() => IsComplex
        ? MemoryMarshal.Cast<double, Complex>(ReadParts()).ToArray()
        : Array.ConvertAll(ReadParts(), value => new Complex(value, 0));

    /// <summary>The name, shape and type.</summary>
    public override string ToString() =>
        $"{(Name.Length > 0 ? FileError.Printable(Name) : "the array")} ({Axes.Describe(Shape)} {(IsComplex ? "complex " : "")}{Type})";

    internal abstract BoxReader OpenReader();

    private double[] ReadParts()
    {
        if (Length > FileLimits.ValuesInMemory)
        {
            throw FileError.In(
                Path,
                $"{this} has more than {FileLimits.ValuesInMemory:N0} values, the limit for an array that is read whole.",
                $"Split it.");
        }

        if (Length == 0)
        {
            return [];
        }

        var stored = new double[Length * Parts];
        using (BoxReader reader = OpenReader())
        {
            reader.Read(new long[Shape.Count], Array.ConvertAll(StorageShape, length => (int)length), stored.AsSpan());
        }

        if (!IsColumnMajor)
        {
            return stored;
        }

        var values = new double[stored.Length];
        int next = 0;
        int[] shownLengths = [.. Shape.Select(length => (int)length)];
        long[] shownStrides = [.. Enumerable.Reverse(Axes.Strides(StorageShape, Parts))];
        foreach (long offset in Axes.Offsets(shownLengths, shownStrides))
        {
            stored.AsSpan((int)offset, Parts).CopyTo(values.AsSpan(Parts * next++));
        }

        return values;
    }
}
