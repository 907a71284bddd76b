using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MimoVae.Inference;

// Arithmetic on a value for each cell of the grid.
internal abstract partial class Kernels
{
    /// <summary>Writes the rows that <see cref="BeamFeatures"/> defines.</summary>
    /// <param name="forms">The rows of <see cref="BeamCovariance"/>.</param>
    /// <param name="unit">The factor that makes the forms relative to the capture's mean power.</param>
    /// <param name="elements">N.</param>
    /// <param name="isCell">1 for a cell and 0 for padding.</param>
    /// <param name="features">The result.</param>
    public abstract void Features(FloatRows forms, float unit, int elements, ReadOnlySpan<float> isCell, FloatRows features);

    /// <summary>Writes max(0, power·<paramref name="trusted"/> − 2·explained), and returns the largest.</summary>
    public abstract float Residuals(ReadOnlySpan<float> power, float trusted, ReadOnlySpan<float> explained, Span<float> residuals);

    /// <summary>Divides each value by max(norm − absorbed, <paramref name="leastShare"/>·norm), and returns the largest.</summary>
    public abstract float DivideByFreeNorms(Span<float> values, ReadOnlySpan<float> norms, ReadOnlySpan<float> absorbed, float leastShare);

    /// <summary>The index of the largest value among those whose mask is 1. The values are not negative.</summary>
    public abstract int IndexOfLargest(ReadOnlySpan<float> values, ReadOnlySpan<float> mask);
}

internal sealed partial class Kernels<T>
{
    [MethodImpl(Loop)]
    public override void Features(FloatRows forms, float unit, int elements, ReadOnlySpan<float> isCell, FloatRows features)
    {
        T floor = T.All(BeamFeatures.Floor);
        T scale = T.All(unit);
        ReadOnlySpan<T> masks = AsLanes(isCell);
        int axes = BeamCovariance.AxesOf(forms);
        for (int i = 0; i < masks.Length; i++)
        {
            T half = masks[i] * T.All(0.5f);
            T power = T.Max(forms.Lanes<T>(BeamCovariance.PowerRow)[i] * scale, default);
            features.Lanes<T>(0)[i] = T.Sqrt(power * T.All(4f / elements));
            features.Lanes<T>(1)[i] = half * T.Log(power + floor);
            for (int axis = 0; axis < axes; axis++)
            {
                T real = forms.Lanes<T>(BeamCovariance.CrossRealRow(axis))[i] * scale;
                T imaginary = forms.Lanes<T>(BeamCovariance.CrossImaginaryRow(axis))[i] * scale;
                T ramp = T.Max(forms.Lanes<T>(BeamCovariance.RampPowerRow(axis))[i] * scale, default);
                T share = masks[i] / (power + ramp + floor);
                T determinant = T.Max((power * ramp) - (real * real) - (imaginary * imaginary), default);
                int row = BeamFeatures.FirstRowOf(axis);
                features.Lanes<T>(row)[i] = (real + real) * share;
                features.Lanes<T>(row + 1)[i] = (imaginary + imaginary) * share;
                features.Lanes<T>(row + 2)[i] = (ramp - power) * share;
                features.Lanes<T>(row + 3)[i] = half * T.Log(T.MultiplyAdd(determinant, share, floor));
            }
        }
    }

    [MethodImpl(Loop)]
    public override float Residuals(ReadOnlySpan<float> power, float trusted, ReadOnlySpan<float> explained, Span<float> residuals)
    {
        ReadOnlySpan<T> powers = AsLanes(power);
        ReadOnlySpan<T> halves = AsLanes(explained);
        Span<T> results = AsLanes(residuals);
        T largest = default;
        for (int i = 0; i < powers.Length; i++)
        {
            results[i] = T.Max((powers[i] * T.All(trusted)) - halves[i] - halves[i], default);
            largest = T.Max(largest, results[i]);
        }

        return T.Largest(largest);
    }

    [MethodImpl(Loop)]
    public override float DivideByFreeNorms(Span<float> values, ReadOnlySpan<float> norms, ReadOnlySpan<float> absorbed, float leastShare)
    {
        // The padding has a norm of zero.
        T tiny = T.All(1e-20f);
        Span<T> results = AsLanes(values);
        ReadOnlySpan<T> whole = AsLanes(norms);
        ReadOnlySpan<T> taken = AsLanes(absorbed);
        T largest = default;
        for (int i = 0; i < results.Length; i++)
        {
            results[i] /= T.Max(whole[i] - taken[i], T.MultiplyAdd(whole[i], T.All(leastShare), tiny));
            largest = T.Max(largest, results[i]);
        }

        return T.Largest(largest);
    }

    [MethodImpl(Loop)]
    public override int IndexOfLargest(ReadOnlySpan<float> values, ReadOnlySpan<float> mask)
    {
        ReadOnlySpan<T> lanes = AsLanes(values);
        ReadOnlySpan<T> masks = AsLanes(mask);
        T largest = default;
        for (int i = 0; i < lanes.Length; i++)
        {
            largest = T.Max(largest, lanes[i] * masks[i]);
        }

        // Integers have a vectorised search, and floats do not.
        ReadOnlySpan<int> bits = MemoryMarshal.Cast<float, int>(values);
        int wanted = BitConverter.SingleToInt32Bits(T.Largest(largest));
        int index = bits.IndexOf(wanted);
        while (index >= 0 && mask[index] == 0)
        {
            int further = bits[(index + 1)..].IndexOf(wanted);
            index = further < 0 ? -1 : index + 1 + further;
        }

        return index >= 0 ? index : mask.IndexOf(1);
    }
}
