using MimoVae.IO;

namespace MimoVae.Evaluation;

/// <summary>What an axis of a file of OFDM captures counts.</summary>
internal enum OfdmAxis
{
    Capture,
    Element,
    Subcarrier,
    Symbol,
    Iq,
}

/// <summary>
/// The meaning and length of each axis of a file of OFDM captures, in the order in which its writer shows them.
/// </summary>
internal sealed record OfdmLayout(OfdmAxis[] Axes, long[] Shape)
{
    private const string Example = "capture,element,subcarrier";

    private static readonly OfdmAxis[] s_usual =
        [OfdmAxis.Capture, OfdmAxis.Element, OfdmAxis.Subcarrier, OfdmAxis.Symbol];

    /// <summary>The default layout, which has a symbol axis only for several symbols.</summary>
    public static OfdmLayout Usual(int captures, int elements, int subcarriers, int symbols) => symbols == 1
        ? new OfdmLayout(s_usual[..^1], [captures, elements, subcarriers])
        : new OfdmLayout(s_usual, [captures, elements, subcarriers, symbols]);

    /// <summary>The layout of an array, as given or by default.</summary>
    public static OfdmLayout Of(NumericArray array, string? given)
    {
        OfdmAxis[] axes = given is null ? Default(array) : Parse(given);

        // One capture needs no capture axis, and MATLAB drops a last axis of length 1.
        if (axes.Length == array.Shape.Count + 1)
        {
            axes = [.. axes.Where(axis => axis != OfdmAxis.Capture)];
        }

        if (axes.Length != array.Shape.Count)
        {
            throw FileError.In(
                array.Path,
                $"the layout {Describe(axes)} does not name each axis of {array} once. Correct it (--layout).");
        }

        var layout = new OfdmLayout(axes, [.. array.Shape]);
        bool holdsComplexValues = axes.Contains(OfdmAxis.Iq)
            ? !array.IsComplex && layout.Length(OfdmAxis.Iq) == 2
            : array.IsComplex;
        return holdsComplexValues
            ? layout
            : throw FileError.In(
                array.Path,
                $"read as {layout}, {array} is not complex. Save complex numbers, or name an axis iq (--layout).");
    }

    /// <summary>An axis's length; 1 if the file has no such axis.</summary>
    public long Length(OfdmAxis axis) => Axes.Contains(axis) ? Shape[Array.IndexOf(Axes, axis)] : 1;

    /// <summary>The same with another number of captures.</summary>
    public OfdmLayout WithCaptures(long captures) =>
        this with { Shape = [.. Shape.Zip(Axes, (length, axis) => axis == OfdmAxis.Capture ? captures : length)] };

    /// <summary>The same with the axes in the opposite order, as a column-major file stores them.</summary>
    public OfdmLayout Reversed() => new([.. Enumerable.Reverse(Axes)], [.. Enumerable.Reverse(Shape)]);

    /// <summary>How many floats apart neighbours along an axis lie, if the last axis varies fastest.</summary>
    public int Stride(OfdmAxis axis)
    {
        int floatsPerValue = Axes.Contains(OfdmAxis.Iq) ? 1 : 2;
        int position = Array.IndexOf(Axes, axis);
        if (position < 0)
        {
            return axis == OfdmAxis.Iq ? 1 : 0;
        }

        return checked(
            (int)Shape.Skip(position + 1).Aggregate((long)floatsPerValue, (product, length) => product * length));
    }

    public override string ToString() => Describe(Axes);

    private static OfdmAxis[] Default(NumericArray array)
    {
        bool hasIqAxis = !array.IsComplex && array.Shape is [.., 2];
        int count = Math.Clamp(array.Shape.Count - (hasIqAxis ? 1 : 0), s_usual.Length - 1, s_usual.Length);
        return hasIqAxis ? [.. s_usual[..count], OfdmAxis.Iq] : s_usual[..count];
    }

    private static OfdmAxis[] Parse(string layout)
    {
        string[] words = layout.Split([',', ' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries);
        OfdmAxis[] axes =
        [
            .. from word in words
               from axis in Enum.GetValues<OfdmAxis>()
               where word.TrimEnd('s', 'S').Equals(axis.ToString(), StringComparison.OrdinalIgnoreCase)
               select axis,
        ];
        return axes.Distinct()
            .Count() == words.Length && axes.Contains(OfdmAxis.Element) && axes.Contains(OfdmAxis.Subcarrier)
            ? axes
            : throw new ArgumentException(
                $"'{layout}' is not a layout of OFDM captures. Name each axis in order, such as {Example}: element and subcarrier "
                + "once, and capture, symbol and iq at most once.");
    }

    private static string Describe(OfdmAxis[] axes) => string.Join(',', axes).ToLowerInvariant();
}
