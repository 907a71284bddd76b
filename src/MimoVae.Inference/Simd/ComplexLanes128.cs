using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct ComplexLanes128(Vector128<double> lanes) : IComplexLanes<ComplexLanes128>
{
    private readonly Vector128<double> _lanes = lanes;

    public static int Count => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes128 operator *(ComplexLanes128 left, double right) => new(left._lanes * right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes128 MultiplyAdd(double factor, ComplexLanes128 value, ComplexLanes128 addend) =>
        new(Vector128.MultiplyAddEstimate(Vector128.Create(factor), value._lanes, addend._lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes128 TimesJ(ComplexLanes128 value)
    {
        Vector128<double> swapped = Vector128.Shuffle(value._lanes, Vector128.Create(1, 0));
        return new(swapped * Vector128.Create(-1.0, 1.0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes128 WithEntry(ComplexLanes128 value, int index, double real)
    {
        Vector128<long> isEntry = Vector128.Equals(Vector128.Create(0L, 0L), Vector128.Create((long)index));
        return new(Vector128.ConditionalSelect(isEntry.AsDouble(), Vector128.Create(1.0, 0.0) * real, value._lanes));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(double* destination) => _lanes.Store(destination);
}
