namespace MimoVae.Channels;

/// <summary>
/// The order of several sources' parameters in a gradient, a Fisher matrix or a list of derivatives: every source's
/// first axis, then every source's second.
/// </summary>
internal readonly record struct ParameterLayout(int Sources, int Axes)
{
    /// <summary>The number of parameters, P.</summary>
    public int Count => Sources * Axes;

    public int IndexOf(int source, int axis) => (axis * Sources) + source;

    public int SourceOf(int parameter) => parameter - (AxisOf(parameter) * Sources);

    public int AxisOf(int parameter) => parameter < Sources ? 0 : parameter / Sources;

    /// <summary>One source's entries of a vector that has an entry for each parameter.</summary>
    public Coordinates PartOf(ReadOnlySpan<double> vector, int source) =>
        new(vector[IndexOf(source, axis: 0)], Axes > 1 ? vector[IndexOf(source, axis: 1)] : 0);
}
