using System.Numerics;
using PureHDF;

namespace MimoVae.IO;

/// <summary>How one value of a dataset is stored.</summary>
/// <param name="Part">The type of the value, or of each of its two parts.</param>
/// <param name="Size">The bytes of the whole value.</param>
/// <param name="Offsets">Where each part starts within them.</param>
internal sealed record Hdf5Value(NumberType Part, int Size, int[] Offsets)
{
    private const int LargestCompound = 64;

    /// <summary>Null if the type is neither an ordinary number nor a pair of real and imaginary parts.</summary>
    public static Hdf5Value? Of(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
        {
            return NumberOf(type) is { } number ? new(number, type.Size, [0]) : null;
        }

        if (type.Compound.Members is not [var first, var second] || type.Size > LargestCompound)
        {
            return null;
        }

        bool imaginaryFirst = PartNames.AreRealAndImaginary(second.Name, first.Name);
        if (!imaginaryFirst && !PartNames.AreRealAndImaginary(first.Name, second.Name))
        {
            return null;
        }

        if (NumberOf(first.Type) is not { } part || NumberOf(second.Type) != part)
        {
            return null;
        }

        int[] offsets = imaginaryFirst ? [second.Offset, first.Offset] : [first.Offset, second.Offset];
        return offsets.All(offset => offset >= 0 && offset <= type.Size - part.Size)
            ? new(part, type.Size, offsets)
            : null;
    }

    /// <summary>Converts values that follow one another; a complex one takes two places.</summary>
    public void Decode<T>(ReadOnlySpan<byte> source, Span<T> destination, int count)
        where T : unmanaged, INumberBase<T>
    {
        for (int part = 0; part < Offsets.Length; part++)
        {
            Part.Decode(source[Offsets[part]..], Size, destination[part..], Offsets.Length, count);
        }
    }

    private static NumberType? NumberOf(IH5DataType type)
    {
        char kind = type.Class switch
        {
            H5DataTypeClass.FloatingPoint => 'f',
            H5DataTypeClass.FixedPoint => type.FixedPoint.IsSigned ? 'i' : 'u',
            _ => '?',
        };
        var number = new NumberType(kind, type.Size);
        return number.IsSupported && HasUsualBits(type, number)
            ? number with { BigEndian = Hdf5Internals.IsBigEndian(type) }
            : null;
    }

    /// <summary>HDF5 also allows 12 signed bits within 16, or bfloat16, which the usual types would misread.</summary>
    private static bool HasUsualBits(IH5DataType type, NumberType number)
    {
        int ieeeExponentBits = number.Size switch { 2 => 5, 4 => 8, _ => 11 };
        return Hdf5Internals.NumberProperty(type, "BitOffset") == 0
            && (number.Kind == 'u' || Hdf5Internals.NumberProperty(type, "BitPrecision") == 8 * number.Size)
            && (number.Kind != 'f' || Hdf5Internals.NumberProperty(type, "ExponentSize") == ieeeExponentBits);
    }
}
