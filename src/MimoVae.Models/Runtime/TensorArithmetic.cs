using TorchSharp;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// Every operation that involves a number. TorchSharp wraps the number, and the hidden factor 1 of a sum, in a native scalar that
/// it does not keep alive, so a collection on another thread can free it in the middle of the call. These hold it until the call
/// returns. Differences, products and quotients of two tensors need no scalar, so their operators are safe.
/// </summary>
internal static class TensorArithmetic
{
    private static readonly Scalar s_one = 1;

    public static Tensor Plus(this Tensor left, Tensor right) => left.add(right, s_one);

    /// <summary>left + factor · right.</summary>
    public static Tensor Plus(this Tensor left, Tensor right, double factor)
    {
        using Scalar scalar = factor;
        return left.add(right, scalar);
    }

    public static Tensor Plus(this Tensor left, double right)
    {
        using Scalar scalar = right;
        return left.add(scalar, s_one);
    }

    public static Tensor Times(this Tensor left, double right)
    {
        using Scalar scalar = right;
        return left.mul(scalar);
    }

    public static Tensor Over(this Tensor left, double right) => left.Times(1 / right);

    public static Tensor Squared(this Tensor values) => values * values;

    public static Tensor AtLeast(this Tensor values, double minimum)
    {
        using Scalar scalar = minimum;
        return values.clamp_min(scalar);
    }

    public static Tensor AtMost(this Tensor values, double maximum)
    {
        using Scalar scalar = maximum;
        return values.clamp_max(scalar);
    }

    public static Tensor Exceeds(this Tensor values, double limit)
    {
        using Scalar scalar = limit;
        return values.gt(scalar);
    }

    /// <summary>In place: target += factor · values.</summary>
    public static void Accumulate(this Tensor target, Tensor values, double factor)
    {
        using Scalar scalar = factor;
        target.add_(values, scalar);
    }

    /// <summary>In place: target *= factor.</summary>
    public static void Scale(this Tensor target, double factor)
    {
        using Scalar scalar = factor;
        target.mul_(scalar);
    }

    /// <summary>first, first + 1, …: [count], made on the device of another tensor and with its type.</summary>
    public static Tensor CountLike(this Tensor like, double first, int count)
    {
        using Scalar start = first;
        using Scalar stop = first + count - 0.5;
        return arange(start, stop, s_one, like.dtype, like.device);
    }

    /// <summary>The one number in a tensor. On a GPU this waits for the work before it.</summary>
    public static double Value(this Tensor single)
    {
        using Scalar scalar = single.ToScalar();
        return scalar.ToDouble();
    }
}
