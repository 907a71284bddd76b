namespace MimoVae.IO;

/// <summary>What the two ways of reading KrakenSDR frames share: as a stream, and as a finished recording.</summary>
internal static class KrakenFormat
{
    /// <summary>The name that forces this format in place of a raw sample type.</summary>
    public const string Name = "kraken";

    public static bool IsNamed(CaptureFileOptions options) =>
        Name.Equals(options.RawFormat, StringComparison.OrdinalIgnoreCase);

    /// <summary>The options as they apply to frames, whose phase sign is the opposite of ours.</summary>
    public static CaptureFileOptions Adapt(CaptureFileOptions options, List<string> notes)
    {
        bool hasOtherFormat = options.RawFormat is not null && !IsNamed(options);
        if (hasOtherFormat || options.HasHeaders || options.Layout is not null || options.Variable is not null)
        {
            throw new ArgumentException(
                "KrakenSDR frames describe themselves, so they take no sample type, layout, variable or header size. "
                + "Leave those out.");
        }

        if (options.Conjugate)
        {
            notes.Add("KrakenSDR's samples are always conjugated, so asking for it (--conjugate) changes nothing.");
        }

        return options with { Conjugate = true };
    }

    public static void CheckElements(KrakenHeader header, CaptureFileOptions options)
    {
        if (options.Elements is { } elements && elements != header.Channels)
        {
            throw new ArgumentException(
                $"The frames have {header.Channels} channels, but the model or array has {elements} elements. "
                + "Check that they come from this array.");
        }
    }

    /// <summary>A frequency from a header; null if it was left at zero.</summary>
    public static double? Stated(ulong hertz) => hertz == 0 ? null : hertz;

    public static string Note(KrakenHeader header) =>
        $"KrakenSDR frames have {header.DescribeSettings()}. They were conjugated to our phase sign.";

    /// <summary>The sentence that says where a frame was skipped, and why.</summary>
    public static string Describe(KrakenFrame frame, string source, string reason)
    {
        string what = frame switch
        {
            { JunkBytes: > 0 } => "unknown data",
            { Header: { } header } => $"frame {header.Number}",
            _ => "the frame",
        };
        return $"Skipped {what} at byte {frame.Offset} of '{source}': {reason}.";
    }
}
