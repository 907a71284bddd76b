using ScottPlot;
using ScottPlot.Panels;
using SkiaSharp;

namespace MimoVae.Evaluation;

/// <summary>
/// The font inside this assembly, offered to ScottPlot under a name of its own, so that an app's other plots keep
/// theirs.
/// </summary>
internal sealed class PlotFont : IFontResolver
{
    public const string Name = "MimoVae Sans";
    public const float LabelSize = 14;

    private const float TitleSize = 15;
    private const float TickSize = 12;

    private readonly SKTypeface _typeface =
        SKTypeface.FromStream(typeof(PlotFont).Assembly.GetManifestResourceStream("DejaVuSans-subset.ttf"));

    static PlotFont() => Fonts.FontResolvers.Insert(0, new PlotFont());

    private PlotFont()
    {
    }

    /// <summary>Sets the font of a filled plot's title, axes and colour bars.</summary>
    public static void Apply(Plot plot)
    {
        Apply(plot.Axes.Title.Label, TitleSize);
        IEnumerable<IAxis> colourAxes = plot.Axes.GetPanels().OfType<ColorBar>().Select(bar => bar.Axis);
        foreach (IAxis axis in plot.Axes.GetAxes().Concat(colourAxes))
        {
            Apply(axis.Label, LabelSize);
            Apply(axis.TickLabelStyle, TickSize);
        }
    }

    public static void Apply(LabelStyle label, float size)
    {
        label.FontName = Name;
        label.FontSize = size;
        label.Bold = false;
    }

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        fontName == Name ? _typeface : null;

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => fontName == Name ? _typeface : null;
}
