using System.Globalization;
using System.Text;
using MimoVae.Channels;
using ScottPlot;
using SkiaSharp;

namespace MimoVae.Evaluation;

/// <summary>A finished picture. It needs no display and no installed font.</summary>
public sealed class Figure
{
    // The legend's layout, in pixels.
    private const int LegendRowHeight = 22;
    private const int LegendMargins = 80;
    private const int LegendPadding = 12;
    private const int LegendFirstRow = 14;
    private const int SampleLineLength = 40;
    private const int LabelStart = 48;
    private const int ColumnWidthWithoutLabel = 84;
    private const int LetterWidth = 7;

    private readonly Action<Plot>[][] _rows;
    private readonly LegendItem[] _legend;
    private readonly int _width;
    private readonly int _rowHeight;

    /// <param name="rows">The panels row by row, each as the code that fills it.</param>
    /// <param name="width">The figure's width in pixels.</param>
    /// <param name="rowHeight">A row's height in pixels.</param>
    /// <param name="legend">The entries of one legend below all panels.</param>
    internal Figure(
        IEnumerable<IEnumerable<Action<Plot>>> rows, int width, int rowHeight, IEnumerable<LegendItem>? legend = null)
    {
        _rows = [.. rows.Select(row => row.ToArray()).Where(row => row.Length > 0)];
        _width = width;
        _rowHeight = rowHeight;
        _legend = [.. legend ?? []];
    }

    /// <summary>Writes the picture as PNG or SVG, as the file's extension says.</summary>
    public void Save(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        Action<Stream> write = Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".PNG" => WritePng,
            ".SVG" => WriteSvg,
            _ => throw new ArgumentException($"A picture is written as PNG or SVG. End '{path}' in .png or .svg.", nameof(path)),
        };
        AtomicFile.Write(path, write);
    }

    private int LegendColumns =>
        Math.Clamp((_width - LegendMargins) / LegendColumnWidth, 1, Math.Max(1, _legend.Length));

    private int LegendColumnWidth =>
        ColumnWidthWithoutLabel + (LetterWidth * _legend.Select(item => item.LabelText.Length).DefaultIfEmpty().Max());

    private int LegendRows => (_legend.Length + LegendColumns - 1) / LegendColumns;

    private int Height =>
        (_rows.Length * _rowHeight) + (LegendRows == 0 ? 0 : LegendPadding + (LegendRows * LegendRowHeight));

    private void WritePng(Stream stream)
    {
        using var surface = SKSurface.Create(new SKImageInfo(_width, Height));
        Draw(surface.Canvas);
        using SKImage image = surface.Snapshot();
        using SKData data = image.Encode(SKEncodedImageFormat.Png, 100);
        data.SaveTo(stream);
    }

    private void WriteSvg(Stream stream)
    {
        using var buffer = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(new SKRect(0, 0, _width, Height), buffer))
        {
            Draw(canvas);
        }

        // The viewer draws an SVG's text, and may not have our font.
        string svg = Encoding.UTF8.GetString(buffer.ToArray())
            .Replace("font-family=\"DejaVu Sans", "font-family=\"DejaVu Sans, Verdana, sans-serif", StringComparison.Ordinal);
        stream.Write(Encoding.UTF8.GetBytes(svg));
    }

    private void Draw(SKCanvas canvas)
    {
        // ScottPlot formats tick labels in the current culture.
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            canvas.Clear(SKColors.White);
            foreach ((int row, Action<Plot>[] panels) in _rows.Index())
            {
                foreach ((int column, Action<Plot> fill) in panels.Index())
                {
                    int panelWidth = _width / panels.Length;
                    DrawPanel(canvas, fill, SKRectI.Create(column * panelWidth, row * _rowHeight, panelWidth, _rowHeight));
                }
            }

            DrawLegend(canvas);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    /// <summary>The entries run down each column, and the columns are centred.</summary>
    private void DrawLegend(SKCanvas canvas)
    {
        int left = Math.Max(0, (_width - (LegendColumns * LegendColumnWidth)) / 2);
        int top = (_rows.Length * _rowHeight) + LegendFirstRow;
        foreach ((int index, LegendItem item) in _legend.Index())
        {
            (int column, int row) = Math.DivRem(index, LegendRows);
            DrawLegendItem(canvas, item, new Pixel(left + (column * LegendColumnWidth), top + (row * LegendRowHeight)));
        }
    }

    private static void DrawPanel(SKCanvas canvas, Action<Plot> fill, SKRectI area)
    {
        using var plot = new Plot();
        fill(plot);
        PlotFont.Apply(plot);
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        area.Inflate(-6, -3);
        canvas.Save();
        canvas.Translate(area.Left, area.Top);
        plot.Render(canvas, area.Width, area.Height);
        canvas.RestoreToCount(1);
    }

    private static void DrawLegendItem(SKCanvas canvas, LegendItem item, Pixel start)
    {
        using Paint paint = Paint.NewDisposablePaint();
        Drawing.DrawLine(canvas, paint, new PixelLine(start.X, start.Y, start.X + SampleLineLength, start.Y), item.LineStyle);
        Drawing.DrawMarker(canvas, paint, new Pixel(start.X + (SampleLineLength / 2), start.Y), item.MarkerStyle);
        var label = new LabelStyle
        {
            Text = item.LabelText,
            FontName = PlotFont.Name,
            FontSize = 13,
            Alignment = Alignment.MiddleLeft,
        };
        label.Render(canvas, new Pixel(start.X + LabelStart, start.Y + 2), paint);
    }
}
