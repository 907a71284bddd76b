using System.Collections;
using System.Diagnostics.CodeAnalysis;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// The captures in a NumPy, MATLAB, HDF5, SigMF, KrakenSDR, raw or text file. Each enumeration streams them from the disk anew,
/// so a file may be larger than memory, and nothing stays open in between.
/// </summary>
/// <example><c>IEnumerable&lt;Capture&gt; captures = CaptureFile.Open("captures.npy");</c></example>
[SuppressMessage("Naming", "CA1710", Justification = "It is a file first, and enumerable for convenience.")]
public sealed class CaptureFile : IEnumerable<Capture>
{
    private readonly ICaptureSlicer _slicer;

    /// <summary>Reads the samples, given after how many captures their arrays may be used again.</summary>
    private readonly Func<int?, IEnumerable<Complex32[]>> _readSamples;
    private readonly CaptureFileOptions _options;
    private readonly DcRemoval? _dcRemoval;

    private CaptureFile(ArrayCatalog catalog, CaptureFileOptions options)
    {
        IsKraken = catalog.Format == FileFormat.Kraken;
        _options = options;
        Source = ChooseArray(catalog, options);
        LayoutChoice layout = LayoutChoice.For(Source, catalog.Format, options);
        Format = catalog.Format.Describe();
        Layout = CaptureLayout.Describe(layout.Letters);
        Array = catalog.Geometry;
        CarrierFrequencyHz = options.CarrierFor(catalog.CarrierFrequencyHz);

        List<string> notes = [.. catalog.Notes];
        if (options.BandwidthHz is null)
        {
            var whole = new CaptureSlicer(Source, layout.Letters, options.Snapshots);
            _slicer = whole;
            _readSamples = reuseAfter => whole.Read(options.Conjugate, reuseAfter: reuseAfter);
        }
        else
        {
            var band = new SubBandSlicer(Source, layout.Letters, catalog.SampleRateHz, options);
            _slicer = band;
            _readSamples = _ => band.Read();
            notes.Add(band.Note);
        }

        if (options.Conjugate && Array is not null && BackwardLine.MirrorOf(Array) is { } turned)
        {
            // Conjugating is the usual way to allow for a line that is listed backwards, so it must not count twice.
            Array = turned;
            notes.Add(
                "The line is listed backwards, and conjugating (--conjugate) was taken to allow for that. "
                + "If the receiver has the opposite phase sign as well, give --spacing in its place.");
        }

        if (options.Variable is null && catalog.Arrays.Count > 1)
        {
            notes.Add(
                $"Chose the variable {FileError.Printable(Source.Name)}, the only one that can hold the captures.");
        }

        notes.Add($"Read {Source} as {Layout}, {layout.Reason}.");
        if (Source.Type.Zero != 0)
        {
            notes.Add(
                FormattableString.Invariant($"Subtracted {Source.Type.Zero} from the unsigned samples to centre them."));
        }

        if (_slicer.LeftOver > 0)
        {
            notes.Add($"Left out the last {_slicer.LeftOver} snapshot(s), which do not fill a capture of {Snapshots}.");
        }

        if (options.RemoveDc && options.BandwidthHz is null)
        {
            _dcRemoval = new DcRemoval(AsStored(reuseAfter: null).OfType<Capture>(), Snapshots, Source.Path);
            notes.Add(_dcRemoval.Note);
        }

        if (LayoutHints.Find(Source, catalog.Format, layout, options) is { } hint)
        {
            catalog.Warn(hint);
        }

        Warnings = [.. catalog.Warnings];
        Notes = [.. notes, .. Warnings];
    }

    /// <summary>The number of captures in the file, those that will be skipped included.</summary>
    public int Count => _slicer.Count;

    /// <summary>The number of elements in each capture.</summary>
    public int Elements => _slicer.Elements;

    /// <summary>The number of snapshots in each capture.</summary>
    public int Snapshots => _slicer.Snapshots;

    /// <summary>The name of the file's format, for people to read.</summary>
    public string Format { get; }

    /// <summary>The array that the captures are read from.</summary>
    public NumericArray Source { get; }

    /// <summary>The meaning of the array's axes, such as <c>capture,element,snapshot</c>.</summary>
    public string Layout { get; }

    /// <summary>
    /// What was chosen, assumed or left out, in sentences to show to the user. The warnings come last.
    /// </summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// The notes which say that the file may have been misread, such as that another layout fits far better.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// The array that a SigMF recording describes. Null for other files, or if a note says why it cannot be used.
    /// </summary>
    public AntennaArray? Array { get; }

    /// <summary>
    /// The carrier frequency in hertz that the options give, or that the recording states plus the sub-band's offset;
    /// otherwise null.
    /// </summary>
    public double? CarrierFrequencyHz { get; }

    internal bool IsKraken { get; }

    /// <summary>Opens a file and works out where its captures are.</summary>
    /// <exception cref="MimoVaeFormatException">
    /// The file is damaged, holds no captures, or can be read in several ways.
    /// </exception>
    public static CaptureFile Open(string path, CaptureFileOptions? options = null) => Open([path], options);

    /// <summary>Opens a raw or SigMF recording that has one file for each element, in the elements' order, or
    /// KrakenSDR's .iqf files in the order of time.</summary>
    /// <exception cref="MimoVaeFormatException">A file is damaged, or the files do not belong together.</exception>
    public static CaptureFile Open(IReadOnlyList<string> paths, CaptureFileOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(paths);
        Guard.Positive(paths.Count, "The number of files", nameof(paths));
        options ??= new();
        options.Check();
        if (KrakenFiles.AreMeant(paths, options))
        {
            List<string> notes = [];
            options = KrakenFormat.Adapt(options, notes);
            ArrayCatalog frames = KrakenRecording.Catalog(paths, options);
            frames.Notes.AddRange(notes);
            return new(frames, options);
        }

        Guard.InRange(paths.Count, 1, Limits.Elements, "The number of files", nameof(paths));
        return new(Catalog(paths, options), options);
    }

    /// <summary>
    /// Streams one item for every capture in the file, null for a skipped one, so that positions match the file's.
    /// </summary>
    /// <exception cref="MimoVaeFormatException">
    /// A capture is invalid and is not to be skipped, or the file is damaged.
    /// </exception>
    public IEnumerable<Capture?> WithGaps() => Read(reuseAfter: null);

    /// <summary>Streams the captures, without those that are skipped.</summary>
    public IEnumerator<Capture> GetEnumerator() => WithGaps().OfType<Capture>().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The number and size of the captures.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{Count:N0} capture{(Count == 1 ? "" : "s")} of {Elements} elements by {Snapshots:N0} snapshot{(Snapshots == 1 ? "" : "s")}");

    /// <summary><see cref="WithGaps"/>, where a capture may be overwritten by the one that comes this many later.</summary>
    internal IEnumerable<Capture?> Read(int? reuseAfter) =>
        _dcRemoval is null ? AsStored(reuseAfter) : WithoutOffsets(AsStored(reuseAfter), _dcRemoval);

    private static ArrayCatalog Catalog(IReadOnlyList<string> paths, CaptureFileOptions options)
    {
        if ((options.RawFormat ?? RawRecording.FormatFromExtension(paths[0])) is { } rawFormat)
        {
            return RawRecording.Catalog(paths, rawFormat, options);
        }

        if (options.HasHeaders)
        {
            throw new ArgumentException(
                "Headers can be skipped only in raw files. Give the type of their samples (--format).");
        }

        FileFormat[] formats = [.. paths.Select(FormatDetection.Detect).Distinct()];
        return formats switch
        {
            [FileFormat.SigMF] => SigMFFile.Catalog(paths, options),
            _ when paths.Count > 1 => throw FileError.In(
                paths[0],
                $"several files are read as one recording with a file for each element, which must be SigMF or raw samples (--format).",
                $"Give other files one at a time."),
            [FileFormat.Text] => TextCaptures.Catalog(paths[0], options),
            _ => ArrayCatalog.Open(paths[0]),
        };
    }

    private static NumericArray ChooseArray(ArrayCatalog catalog, CaptureFileOptions options)
    {
        const string Content = "complex (I and Q) samples; real-valued ones cannot give a direction";
        string? layout = options.Layout is null ? null : CaptureLayout.Parse(options.Layout);
        bool anyFits = catalog.Arrays.Any(array => HoldsSamples(array) && HasTheElements(array));
        return catalog.Choose(
            options.Variable, array => HoldsSamples(array) && (!anyFits || HasTheElements(array)), Content);

        bool HoldsSamples(NumericArray array) => array.Length > 1 && (layout?.Contains('q') == true
            ? !array.IsComplex && array.Shape.Count == layout.Length
            : CaptureLayout.HoldsComplexValues(array));

        bool HasTheElements(NumericArray array) => (options.Elements, layout) switch
        {
            (null, _) => true,
            (int elements, not null) when CaptureLayout.ElementAxes(layout).Length > 1 =>
                array.Shape.Count == layout.Length && CaptureLayout.CountElements(layout, array.Shape) == elements,
            (int elements, _) => array.Shape.Contains(elements),
        };
    }

    private IEnumerable<Capture?> AsStored(int? reuseAfter)
    {
        foreach ((int index, Complex32[] samples) in _readSamples(reuseAfter).Index())
        {
            string? fault = CaptureFaults.Find(samples, Snapshots);
            yield return fault is null ? new Capture(samples, Elements, Snapshots) : SkipOrRefuse(index, fault);
        }
    }

    private IEnumerable<Capture?> WithoutOffsets(IEnumerable<Capture?> captures, DcRemoval removal)
    {
        foreach ((int index, Capture? stored) in captures.Index())
        {
            Capture? capture = stored is null ? null : removal.Apply(stored);
            bool nothingLeft = capture is not null && ExactSamples.AreAllZero(capture.Samples);
            yield return nothingLeft ? SkipOrRefuse(index, "is constant, so removing DC leaves nothing") : capture;
        }
    }

    private Capture? SkipOrRefuse(int index, string fault) => _options.SkipInvalid
        ? null
        : throw FileError.In(
            Source.Path, $"capture {index} {fault}. Repair it, or skip such captures (--skip-invalid).");
}
