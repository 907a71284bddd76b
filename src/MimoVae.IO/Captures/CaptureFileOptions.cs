using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// How to find the captures in a file. Whatever is left out is worked out from the file, or reported as ambiguous.
/// </summary>
public sealed record CaptureFileOptions
{
    /// <summary>
    /// The variable that holds the samples, such as <c>Y</c>, <c>run.rx</c> or <c>group/data</c>. A pattern such as
    /// <c>frame_*</c> reads all the variables that match it as one recording, in the order of their numbers.
    /// </summary>
    public string? Variable { get; init; }

    /// <summary>
    /// The meaning of each axis, such as <c>element,snapshot,capture</c> or its initials <c>esc</c>. The words are
    /// <c>capture</c>, <c>element</c> and <c>snapshot</c>, each any number of times and counted with the last fastest;
    /// <c>iq</c>; and <c>row</c> and <c>column</c>, for the elements of a rectangle.
    /// </summary>
    public string? Layout { get; init; }

    /// <summary>
    /// The number of elements. It settles which axis they are on, and a file with another number is refused.
    /// </summary>
    public int? Elements { get; init; }

    /// <summary>Cuts the recording into captures of this many snapshots. A shorter remainder is left out.</summary>
    public int? Snapshots { get; init; }

    /// <summary>
    /// Reads the file as headerless samples of this SigMF type, such as <c>cf32</c>, <c>ci16</c>, <c>cu8</c> or
    /// <c>ci16_be</c>. The name <c>kraken</c> reads it as KrakenSDR frames.
    /// </summary>
    public string? RawFormat { get; init; }

    /// <summary>The bytes to skip at the start of each raw file.</summary>
    public long HeaderBytes { get; init; }

    /// <summary>The bytes to skip before each capture of a raw file. It needs <see cref="Snapshots"/>.</summary>
    public int CaptureHeaderBytes { get; init; }

    /// <summary>
    /// The carrier frequency in hertz, in place of the one that a SigMF recording or a KrakenSDR states or lacks.
    /// <see cref="BandOffsetHz"/> is not added to it.
    /// </summary>
    public double? CarrierFrequencyHz { get; init; }

    /// <summary>
    /// Conjugates the samples, for recordings with the opposite phase sign, as MATLAB's phased-array toolbox has.
    /// </summary>
    public bool Conjugate { get; init; }

    /// <summary>
    /// Removes DC offsets, as <see cref="Channels.Capture.WithoutMean"/> does. A user whose gain is constant is removed
    /// with the offsets. A file's captures of one snapshot lose the mean of the whole recording instead; in a stream or
    /// a sub-band they are refused. A sub-band that does not reach the centre frequency has no offset, and is left alone.
    /// </summary>
    public bool RemoveDc { get; init; }

    /// <summary>
    /// Skips captures that hold NaN or infinity, are all zeros, or have no imaginary part. Otherwise reading such a
    /// capture is an error.
    /// </summary>
    public bool SkipInvalid { get; init; }

    /// <summary>
    /// Keeps only a sub-band of this width in hertz, which becomes the sample rate. <see cref="Snapshots"/> then counts
    /// the sub-band's snapshots.
    /// </summary>
    public double? BandwidthHz { get; init; }

    /// <summary>The middle of the sub-band in hertz, counted from the centre of the spectrum as it was recorded.</summary>
    public double BandOffsetHz { get; init; }

    /// <summary>The samples a second at one element. A sub-band needs it, unless SigMF or a KrakenSDR states it.</summary>
    public double? SampleRateHz { get; init; }

    internal bool HasHeaders => HeaderBytes > 0 || CaptureHeaderBytes > 0;

    /// <summary>The carrier of the captures, given the centre frequency that their recording states.</summary>
    internal double? CarrierFor(double? centreHz) => CarrierFrequencyHz ?? (centreHz + BandOffsetHz);

    internal void Check()
    {
        const string Parameter = "options";
        Guard.Elements(Elements ?? 2);
        Guard.Positive(Snapshots ?? 1, "The number of snapshots", Parameter);
        Guard.Positive(CarrierFrequencyHz ?? 1, "The carrier frequency in hertz", Parameter);
        Guard.InRange(HeaderBytes, 0, FileLimits.Values, "The bytes of the file's header", Parameter);
        Guard.InRange(CaptureHeaderBytes, 0, int.MaxValue, "The bytes of each capture's header", Parameter);
        SubBand.Check(this);
    }
}
