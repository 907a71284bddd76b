using MathNet.Numerics.LinearAlgebra;

namespace MimoVae.Channels;

/// <summary>The plane that lies closest to the elements, which tells an uneven or tilted plane from a volume.</summary>
/// <param name="Normal">The plane's unit normal, on the side of +z; for a nearly upright plane, of +y or else +x.</param>
/// <param name="SpreadOff">The standard deviation of the positions off the plane, in wavelengths.</param>
/// <param name="SpreadAcross">The same across the line that fits them best, within the plane.</param>
/// <param name="SpreadAlong">The same along that line. No direction has more.</param>
internal readonly record struct PlaneFit(Vector3D Normal, double SpreadOff, double SpreadAcross, double SpreadAlong)
{
    /// <summary>
    /// With this spread off the plane, in wavelengths, the response to boresight has a correlation of 0.8 with that to its
    /// mirror image. With less, the two are too easily confused.
    /// </summary>
    private const double LeastDepth = 0.05;

    /// <summary>An array that is tiny on all axes is a small volume, so a plane must also be this thin for its width.</summary>
    private const double MostThickness = 0.3;

    /// <summary>Up to this tilt, the plane's front is taken for that of the x–y plane.</summary>
    private const double MostTiltDegrees = 5;

    /// <summary>A spread below this many wavelengths is rounding.</summary>
    private const double Negligible = 1e-9;

    /// <summary>Whether the elements spread too little off the plane to tell its front from its back.</summary>
    public bool IsThin => SpreadOff < LeastDepth && SpreadOff <= (MostThickness * SpreadAcross) + Negligible;

    public bool FacesAlongZ => Normal.Z >= Math.Cos(double.DegreesToRadians(MostTiltDegrees));

    /// <summary>Finds the principal axes of the positions' 3×3 covariance.</summary>
    public static PlaneFit Of(IReadOnlyList<ElementPosition> positions)
    {
        const int Dimensions = 3;
        var points = Matrix<double>.Build.Dense(positions.Count, Dimensions, (n, axis) => positions[n].Along(axis));
        var centre = points.ColumnSums() / positions.Count;
        Matrix<double> centred = points.MapIndexed((_, axis, value) => value - centre[axis], Zeros.Include);
        var eigen = (centred.TransposeThisAndMultiply(centred) / positions.Count).Evd(Symmetricity.Symmetric);

        // The eigenvalues rise, so the first vector is the normal.
        double[] spreads = [.. eigen.EigenValues.Select(variance => Math.Sqrt(Math.Max(0, variance.Real)))];
        var normal = eigen.EigenVectors.Column(0);
        double leastDeciding = Math.Sin(double.DegreesToRadians(MostTiltDegrees));
        double side = Math.Sign(normal.Last(component => Math.Abs(component) > leastDeciding));
        return new(side * new Vector3D(normal[0], normal[1], normal[2]), spreads[0], spreads[1], spreads[2]);
    }
}
