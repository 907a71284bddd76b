using System.Numerics;

namespace MimoVae.Inference;

/// <summary>
/// One user's part of a plane's density: a round Gaussian with the height 1, tabulated on the square of sub-cells outside
/// which it is negligible. Positions are those of <see cref="MassImage"/>.
/// </summary>
internal sealed class Blob
{
    /// <summary>The standard deviation in sub-cells. A narrower blob would not look round at every position.</summary>
    public const double Deviation = 0.6;

    /// <summary>The sub-cells along each side of the square.</summary>
    public const int Side = 7;

    /// <summary>A Gaussian exp(−x) is not followed beyond this x, which keeps products clear of slow subnormal numbers.</summary>
    public const float NegligibleExponent = 20;

    private readonly float[] _across = new float[Side];
    private readonly float[] _up = new float[Side];

    public Complex Centre { get; private set; }

    /// <summary>The square's first column.</summary>
    public int Left { get; private set; }

    /// <summary>The square's first row.</summary>
    public int Bottom { get; private set; }

    /// <summary>The factor for each of the square's columns. A height is the product of its column's and its row's.</summary>
    public ReadOnlySpan<float> Across => _across;

    /// <summary>The factor for each of the square's rows.</summary>
    public ReadOnlySpan<float> Up => _up;

    /// <summary>Moves the blob. Its square stays within an image of this size.</summary>
    public void MoveTo(Complex centre, int columns, int rows)
    {
        Centre = centre;
        Left = Tabulate(centre.Real, columns, _across);
        Bottom = Tabulate(centre.Imaginary, rows, _up);
    }

    /// <summary>Writes the factors along one axis, and returns the index of the first.</summary>
    private static int Tabulate(double centre, int count, Span<float> factors)
    {
        int first = Math.Clamp((int)centre - (Side / 2), 0, count - Side);
        for (int i = 0; i < Side; i++)
        {
            float distance = (float)((first + i + 0.5 - centre) / Deviation);
            factors[i] = MathF.Exp(-MathF.Min(distance * distance / 2, NegligibleExponent));
        }

        return first;
    }
}
