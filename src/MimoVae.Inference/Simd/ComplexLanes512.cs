using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct ComplexLanes512(Vector512<double> lanes) : IComplexLanes<ComplexLanes512>
{
    private readonly Vector512<double> _lanes = lanes;

    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes512 operator *(ComplexLanes512 left, double right) => new(left._lanes * right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes512 MultiplyAdd(double factor, ComplexLanes512 value, ComplexLanes512 addend) =>
        new(Vector512.MultiplyAddEstimate(Vector512.Create(factor), value._lanes, addend._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes512 TimesJ(ComplexLanes512 value)
    {
        Vector512<double> swapped = Vector512.Shuffle(value._lanes, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6));
        return new(swapped * Vector512.Create(-1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes512 WithEntry(ComplexLanes512 value, int index, double real)
    {
        Vector512<long> isEntry = Vector512.Equals(Vector512.Create(0L, 0L, 2L, 2L, 4L, 4L, 6L, 6L), Vector512.Create((long)index));
        return new(Vector512.ConditionalSelect(isEntry.AsDouble(), Vector512.Create(1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0) * real, value._lanes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* destination) => _lanes.Store(destination);
}
