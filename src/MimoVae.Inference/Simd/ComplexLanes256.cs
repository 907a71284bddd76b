using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct ComplexLanes256(Vector256<double> lanes) : IComplexLanes<ComplexLanes256>
{
    private readonly Vector256<double> _lanes = lanes;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes256 operator *(ComplexLanes256 left, double right) => new(left._lanes * right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes256 MultiplyAdd(double factor, ComplexLanes256 value, ComplexLanes256 addend) =>
        new(Vector256.MultiplyAddEstimate(Vector256.Create(factor), value._lanes, addend._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes256 TimesJ(ComplexLanes256 value)
    {
        Vector256<double> swapped = Vector256.Shuffle(value._lanes, Vector256.Create(1, 0, 3, 2));
        return new(swapped * Vector256.Create(-1.0, 1.0, -1.0, 1.0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes256 WithEntry(ComplexLanes256 value, int index, double real)
    {
        Vector256<long> isEntry = Vector256.Equals(Vector256.Create(0L, 0L, 2L, 2L), Vector256.Create((long)index));
        return new(Vector256.ConditionalSelect(isEntry.AsDouble(), Vector256.Create(1.0, 0.0, 1.0, 0.0) * real, value._lanes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* destination) => _lanes.Store(destination);
}
