namespace MimoVae.Channels;

/// <summary>The straight line that lies closest to the elements, which tells a surveyed line from a plane.</summary>
/// <param name="Tilt">The line's angle from +x toward +y, in radians within ±π/2.</param>
/// <param name="SpreadAlong">The standard deviation of the positions along the line, in wavelengths.</param>
/// <param name="SpreadAcross">The same across the line.</param>
internal readonly record struct LineFit(double Tilt, double SpreadAlong, double SpreadAcross)
{
    /// <summary>At this spread in wavelengths, the beam across the line is five times as wide as the whole sky.</summary>
    private const double LeastUsefulSpread = 0.03;

    /// <summary>An array that is tiny on both axes is a small plane, so a line must also be this thin for its length.</summary>
    private const double MostThickness = 0.1;

    /// <summary>A tilt up to this is taken for an error of the survey.</summary>
    private const double MostTiltDegrees = 1;

    /// <summary>Whether the elements spread too little across the line to measure a second angle.</summary>
    public bool IsThin => SpreadAcross < Math.Min(LeastUsefulSpread, MostThickness * SpreadAlong);

    public bool RunsAlongX => Math.Abs(double.RadiansToDegrees(Tilt)) <= MostTiltDegrees;

    /// <summary>What a user should know when the elements are taken as this line.</summary>
    public string Note
    {
        get
        {
            string turned = RunsAlongX ? "" : FormattableString.Invariant($" at {double.RadiansToDegrees(Tilt):0.#}° to x, with angles from its own broadside");
            return FormattableString.Invariant(
                $"taken as a line{turned}: the elements stray from it by {SpreadAcross:0.#####} wavelengths, too little to measure elevation");
        }
    }

    /// <summary>Finds the principal axes of the positions' 2×2 covariance.</summary>
    public static LineFit Of(IReadOnlyList<ElementPosition> positions)
    {
        var centre = new ElementPosition(positions.Average(p => p.X), positions.Average(p => p.Y));
        ElementPosition[] centred = [.. positions.Select(position => position.RelativeTo(centre))];
        double xx = centred.Average(p => p.X * p.X);
        double xy = centred.Average(p => p.X * p.Y);
        double yy = centred.Average(p => p.Y * p.Y);

        double mean = (xx + yy) / 2;
        double gap = double.Hypot((xx - yy) / 2, xy);
        return new(Math.Atan2(2 * xy, xx - yy) / 2, Math.Sqrt(mean + gap), Math.Sqrt(Math.Max(0, mean - gap)));
    }

    /// <summary>A position's distance along the line, as x.</summary>
    public ElementPosition Flatten(ElementPosition position) =>
        new(RunsAlongX ? position.X : (Math.Cos(Tilt) * position.X) + (Math.Sin(Tilt) * position.Y), 0);
}
