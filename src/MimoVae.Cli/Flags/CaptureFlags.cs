using System.CommandLine;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The capture files, and the flags that say how to read them.</summary>
internal sealed class CaptureFlags(Command command, bool optional = false, string description = CaptureFlags.AnyFormat)
{
    public const string AnyFormat =
        "The captures: NumPy, MATLAB, HDF5, SigMF, KrakenSDR's .iqf, raw or text. "
        + "Several raw or SigMF files are the elements of one recording.";

    public const string AnyFormatOrStream =
        AnyFormat + " Or a stream: - for standard input, tcp://HOST:PORT or kraken://HOST[:PORT].";

    private readonly Argument<string[]> _files = command.Files(
        "FILE", description, optional ? ArgumentArity.ZeroOrMore : ArgumentArity.OneOrMore);

    private readonly Option<string?> _variable = command.Text(
        "--variable",
        "NAME",
        "The variable that holds the samples, such as Y or run.rx, or a pattern such as 'frame_*' for several.");

    private readonly Option<string?> _layout = command.Text(
        "--layout",
        "AXES",
        "The meaning of each axis, such as element,snapshot,capture or capture,row,column,snapshot; iq names an axis of I and Q.");

    private readonly Option<string?> _format = command.Text(
        "--format",
        "TYPE",
        "Read raw samples of this type, such as cf32, ci16 or cu8, or with kraken, KrakenSDR's frames.");

    private readonly Option<int?> _headerBytes = command.Whole(
        "--header-bytes", "Skip this many bytes at the start of each raw file.", minimum: 0);

    private readonly Option<int?> _captureHeaderBytes = command.Whole(
        "--capture-header-bytes",
        "Skip this many bytes before each capture of a raw file. Needs --snapshots.",
        minimum: 0);

    private readonly Option<int?> _snapshots = command.Whole(
        "--snapshots", "Cut the recording into captures of this many snapshots.");

    private readonly Option<double?> _bandwidth = Hertz(
        command, "--bandwidth", "Keep only a sub-band this wide, such as 12.5k. --snapshots then counts its snapshots.");

    private readonly Option<double?> _bandOffset = Hertz(
        command,
        "--band-offset",
        "The middle of the sub-band, counted from the centre frequency, such as -300k. Default: 0.");

    private readonly Option<double?> _sampleRate = Hertz(
        command,
        "--sample-rate",
        "The sample rate, such as 2.4M. A sub-band needs it, unless SigMF or a KrakenSDR states it.");

    private readonly Option<bool> _conjugate = command.Switch(
        "--conjugate", "The recording has the opposite phase sign, as MATLAB's phased-array toolbox has.");

    private readonly Option<bool> _removeDc = command.Switch(
        "--remove-dc", "Subtract each element's mean. A user whose gain is constant goes with it.");

    private readonly Option<bool> _skipInvalid = command.Switch(
        "--skip-invalid", "Skip captures that hold NaN or infinity, are all zeros, or have no Q.");

    /// <summary>The file's captures, with a warning at their end if any were skipped.</summary>
    public static IEnumerable<Capture> ReportingSkips(CaptureFile file, Terminal terminal)
    {
        int kept = 0;
        foreach (Capture capture in file)
        {
            kept++;
            yield return capture;
        }

        terminal.Warn(kept < file.Count ? [$"{file.Count - kept:N0} of {file.Count:N0} captures were skipped."] : []);
    }

    public string[] Paths(ParseResult parsed) => parsed.GetValue(_files) ?? [];

    public CaptureFileOptions Options(ParseResult parsed, int? elements) => new()
    {
        Variable = parsed.GetValue(_variable),
        Layout = parsed.GetValue(_layout),
        RawFormat = parsed.GetValue(_format),
        HeaderBytes = parsed.GetValue(_headerBytes) ?? 0,
        CaptureHeaderBytes = parsed.GetValue(_captureHeaderBytes) ?? 0,
        Snapshots = parsed.GetValue(_snapshots),
        Conjugate = parsed.GetValue(_conjugate),
        RemoveDc = parsed.GetValue(_removeDc),
        SkipInvalid = parsed.GetValue(_skipInvalid),
        BandwidthHz = parsed.GetValue(_bandwidth),
        BandOffsetHz = parsed.GetValue(_bandOffset) ?? 0,
        SampleRateHz = parsed.GetValue(_sampleRate),
        Elements = elements,
    };

    /// <summary>Whether the input is, or may turn out to be, KrakenSDR's frames.</summary>
    public bool MayBeKraken(ParseResult parsed) => Paths(parsed) is [var first, ..] paths
        && (first == StreamSource.StandardInput
            || StreamSource.IsKrakenAddress(first)
            || KrakenFiles.AreMeant(paths, Options(parsed, elements: null)));

    public bool RemovesDc(ParseResult parsed) => parsed.GetValue(_removeDc);

    /// <summary>Opens the captures, or with <paramref name="openInstead"/> another file that stands in for them.</summary>
    public CaptureFile Open(
        ParseResult parsed, int? elements, Terminal terminal, double? carrierFrequencyHz = null,
        Func<CaptureFileOptions, CaptureFile>? openInstead = null)
    {
        CaptureFileOptions options = Options(parsed, elements) with { CarrierFrequencyHz = carrierFrequencyHz };
        CaptureFile file = openInstead?.Invoke(options) ?? CaptureFile.Open(Paths(parsed), options);
        terminal.Note([.. file.Notes.Except(file.Warnings), $"{file}."]);
        terminal.Warn(file.Warnings);
        return file;
    }

    private static Option<double?> Hertz(Command command, string name, string description) =>
        command.Flag<double?>(name, "HZ", description, text => Units.Hertz(text));
}
