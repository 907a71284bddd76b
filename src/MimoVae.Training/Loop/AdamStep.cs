using System.Numerics;
using System.Runtime.CompilerServices;
using MimoVae.Models;
using static TorchSharp.torch;

namespace MimoVae.Training;

/// <summary>The arithmetic of one step of Adam, on tensors or in managed code.</summary>
/// <param name="Clip">The factor that shortens the gradient.</param>
/// <param name="Epsilon">What is added to the root of the second moment.</param>
/// <param name="Rate">The learning rate.</param>
internal readonly record struct AdamStep(double Clip, double Epsilon, double Rate)
{
    private const double FirstDecay = 0.9;
    private const double SecondDecay = 0.999;
    private const double PlainEpsilon = 1e-8;

    /// <summary>
    /// The moments of a weight without a gradient are zero, or decay into subnormal numbers, and processors are slow at
    /// both. The root of this floor is lost in rounding beside <see cref="PlainEpsilon"/>.
    /// </summary>
    private const double SmallestMoment = 1e-36;

    /// <summary>Step number 1, 2 and so on. Both moments start at zero, and its ε and rate undo that bias.</summary>
    public static AdamStep Numbered(long number, double clip, double learningRate)
    {
        double firstCorrection = 1 - Math.Pow(FirstDecay, number);
        double secondCorrection = Math.Sqrt(1 - Math.Pow(SecondDecay, number));
        return new AdamStep(clip, PlainEpsilon * secondCorrection, learningRate * secondCorrection / firstCorrection);
    }

    /// <summary>Updates the moments, and returns the direction that the weights descend at <see cref="Rate"/>.</summary>
    public Tensor Direction(Tensor gradient, Tensor firsts, Tensor seconds)
    {
        firsts.Scale(FirstDecay);
        firsts.Accumulate(gradient, (1 - FirstDecay) * Clip);
        seconds.Scale(SecondDecay);
        seconds.Accumulate(gradient.Squared(), (1 - SecondDecay) * Clip * Clip);
        return firsts / seconds.AtLeast(SmallestMoment).sqrt_().Plus(Epsilon);
    }

    /// <summary>Updates the moments and the weights in one pass. The other spans may be longer than the weights.</summary>
    public void Move(Span<float> weights, ReadOnlySpan<float> gradient, Span<float> firsts, Span<float> seconds)
    {
        int width = Vector<float>.Count;
        int whole = weights.Length / width * width;
        for (int i = 0; i < whole; i += width)
        {
            MoveVector(weights[i..], gradient[i..], firsts[i..], seconds[i..]);
        }

        if (whole < weights.Length)
        {
            MoveRest(weights[whole..], gradient[whole..], firsts[whole..], seconds[whole..]);
        }
    }

    /// <summary>Moves fewer weights than fill a vector, by way of padded copies.</summary>
    private void MoveRest(Span<float> weights, ReadOnlySpan<float> gradient, Span<float> firsts, Span<float> seconds)
    {
        int count = weights.Length;
        Span<float> paddedWeights = stackalloc float[Vector<float>.Count];
        Span<float> paddedGradient = stackalloc float[Vector<float>.Count];
        Span<float> paddedFirsts = stackalloc float[Vector<float>.Count];
        Span<float> paddedSeconds = stackalloc float[Vector<float>.Count];
        weights.CopyTo(paddedWeights);
        gradient[..count].CopyTo(paddedGradient);
        firsts[..count].CopyTo(paddedFirsts);
        seconds[..count].CopyTo(paddedSeconds);

        MoveVector(paddedWeights, paddedGradient, paddedFirsts, paddedSeconds);

        paddedWeights[..count].CopyTo(weights);
        paddedFirsts[..count].CopyTo(firsts);
        paddedSeconds[..count].CopyTo(seconds);
    }

    /// <summary>The moments are updated in double precision, so that a tiny gradient's square is never subnormal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveVector(Span<float> weights, ReadOnlySpan<float> gradient, Span<float> firsts, Span<float> seconds)
    {
        Vector.Widen(new Vector<float>(gradient), out Vector<double> lowGradient, out Vector<double> highGradient);
        Vector.Widen(new Vector<float>(firsts), out Vector<double> lowFirst, out Vector<double> highFirst);
        Vector.Widen(new Vector<float>(seconds), out Vector<double> lowSecond, out Vector<double> highSecond);
        lowGradient *= Clip;
        highGradient *= Clip;

        Vector<float> first = Vector.Narrow(NextFirst(lowFirst, lowGradient), NextFirst(highFirst, highGradient));
        Vector<float> second = Vector.Narrow(NextSecond(lowSecond, lowGradient), NextSecond(highSecond, highGradient));
        Vector<float> deviation = Vector.SquareRoot(second) + new Vector<float>((float)Epsilon);
        Vector<float> moved = new Vector<float>(weights) - ((float)Rate * first / deviation);

        first.CopyTo(firsts);
        second.CopyTo(seconds);
        moved.CopyTo(weights);
    }

    private static Vector<double> NextFirst(Vector<double> first, Vector<double> gradient) =>
        Floored((FirstDecay * first) + ((1 - FirstDecay) * gradient));

    private static Vector<double> NextSecond(Vector<double> second, Vector<double> gradient) =>
        Floored((SecondDecay * second) + ((1 - SecondDecay) * gradient * gradient));

    private static Vector<double> Floored(Vector<double> moment)
    {
        Vector<long> isTiny = Vector.LessThan(Vector.Abs(moment), new Vector<double>(SmallestMoment));
        return Vector.ConditionalSelect(isTiny, Vector<double>.Zero, moment);
    }
}
