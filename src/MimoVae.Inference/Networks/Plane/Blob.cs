using System.Numerics;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

/// <summary>
/// One user's part of a plane's density: a round Gaussian with the height 1, tabulated on the square of sub-cells outside
/// which it is negligible. Positions are those of <see cref="MassImage"/>.
/// </summary>
internal sealed class Blob
{
    /// <summary>The standard deviation in sub-cells. A narrower blob would not look round at every position.</summary>
    public const double Deviation = 0.6;

    /// <summary>The sub-cells along each side of the square. A side fits in one vector, whose last lane is zero.</summary>
    public const int Side = 7;

    /// <summary>A Gaussian exp(−x) is not followed beyond this x, which keeps products clear of slow subnormal numbers.</summary>
    public const float NegligibleExponent = 20;

    public Complex Centre { get; private set; }

    /// <summary>The square's first column.</summary>
    public int Left { get; private set; }

    /// <summary>The square's first row.</summary>
    public int Bottom { get; private set; }

    /// <summary>The factor for each of the square's columns. A height is the product of its column's and its row's.</summary>
    public Vector256<float> Across { get; private set; }

    /// <summary>The factor for each of the square's rows.</summary>
    public Vector256<float> Up { get; private set; }

    /// <summary>Moves the blob. Its square stays within an image of this size.</summary>
    public void MoveTo(Complex centre, int columns, int rows)
    {
        Centre = centre;
        Left = FirstOfSide(centre.Real, columns);
        Bottom = FirstOfSide(centre.Imaginary, rows);
        Across = Tabulate(centre.Real - Left);
        Up = Tabulate(centre.Imaginary - Bottom);
    }

    /// <summary>The first sub-cell of a side that is centred on the blob, as far as the image allows.</summary>
    private static int FirstOfSide(double centre, int count) => Math.Clamp((int)centre - (Side / 2), 0, count - Side);

    /// <summary>The factors along one side, given the centre's offset from that side's start.</summary>
    private static Vector256<float> Tabulate(double offset)
    {
        Vector256<float> indices = Vector256<float>.Indices;
        Vector256<float> distances = (indices + Vector256.Create((float)(0.5 - offset))) / (float)Deviation;
        Vector256<float> exponents = Vector256.MinNative(distances * distances / 2, Vector256.Create(NegligibleExponent));
        Vector256<float> isOnSide = Vector256.LessThan(indices, Vector256.Create((float)Side));
        return Vector256.Exp(-exponents) & isOnSide;
    }
}
