using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MimoVae.IO;

/// <summary>How one real number is stored.</summary>
/// <param name="Kind">NumPy's letter: f for floating point, i for signed, u for unsigned.</param>
/// <param name="Size">The size in bytes.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
internal readonly record struct NumberType(char Kind, int Size, bool BigEndian = false)
{
    public static NumberType Float64 => new('f', 8);

    /// <summary>A <see cref="float"/> as this machine holds it.</summary>
    public static NumberType NativeFloat32 => new('f', 4, !BitConverter.IsLittleEndian);

    public bool IsSupported => Kind == 'f' ? Size is 2 or 4 or 8 : Kind is 'i' or 'u' && Size is 1 or 2 or 4 or 8;

    /// <summary>
    /// The value that stands for no signal: unsigned samples are centred on the middle of their range.
    /// </summary>
    public double Zero => Kind == 'u' ? (Math.Pow(2, 8 * Size) - 1) / 2 : 0;

    public override string ToString() => $"{Kind switch { 'f' => "float", 'i' => "int", _ => "uint" }}{8 * Size}";

    /// <summary>
    /// Converts numbers that lie <paramref name="sourceStep"/> bytes apart into every <paramref name="step"/>th place.
    /// </summary>
    public void Decode<T>(ReadOnlySpan<byte> source, int sourceStep, Span<T> destination, int step, int count)
        where T : unmanaged, INumberBase<T>
    {
        switch (Kind, Size)
        {
            case ('f', 2): Decode<Half, T>(source, sourceStep, destination, step, count); break;
            case ('f', 4): Decode<float, T>(source, sourceStep, destination, step, count); break;
            case ('f', 8): Decode<double, T>(source, sourceStep, destination, step, count); break;
            case ('i', 1): Decode<sbyte, T>(source, sourceStep, destination, step, count); break;
            case ('i', 2): Decode<short, T>(source, sourceStep, destination, step, count); break;
            case ('i', 4): Decode<int, T>(source, sourceStep, destination, step, count); break;
            case ('i', 8): Decode<long, T>(source, sourceStep, destination, step, count); break;
            case ('u', 1): Decode<byte, T>(source, sourceStep, destination, step, count); break;
            case ('u', 2): Decode<ushort, T>(source, sourceStep, destination, step, count); break;
            case ('u', 4): Decode<uint, T>(source, sourceStep, destination, step, count); break;
            case ('u', 8): Decode<ulong, T>(source, sourceStep, destination, step, count); break;
            default: throw new InvalidOperationException($"{this} is not a supported type.");
        }
    }

    private void Decode<TStored, T>(ReadOnlySpan<byte> source, int sourceStep, Span<T> destination, int step, int count)
        where TStored : unmanaged, INumberBase<TStored>
        where T : unmanaged, INumberBase<T>
    {
        bool swap = BigEndian == BitConverter.IsLittleEndian;
        if (typeof(TStored) == typeof(T) && !swap && sourceStep == Size && step == 1)
        {
            MemoryMarshal.Cast<byte, T>(source)[..count].CopyTo(destination);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            TStored value = MemoryMarshal.Read<TStored>(source[(i * sourceStep)..]);
            destination[i * step] = T.CreateTruncating(swap ? Swapped(value) : value);
        }
    }

    private static TStored Swapped<TStored>(TStored value)
        where TStored : unmanaged
    {
        MemoryMarshal.CreateSpan(ref Unsafe.As<TStored, byte>(ref value), Unsafe.SizeOf<TStored>()).Reverse();
        return value;
    }
}
