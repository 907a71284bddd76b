using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>What a KrakenSDR frame holds, by its number in the header.</summary>
internal enum KrakenFrameKind : uint
{
    Data,
    Dummy,
    Ramp,
    Calibration,
    TriggerWait,
}

/// <summary>The 1,024 little-endian bytes before a KrakenSDR frame's samples. Nothing in it is trusted before <see cref="Fault"/>.</summary>
internal sealed class KrakenHeader(ReadOnlySpan<byte> bytes)
{
    public const int Bytes = 1024;
    public const int SampleBytes = 8;

    private const int VersionOffset = 1020;
    private const uint KnownVersion = 7;

    /// <summary>The header has a clipping bit for this many.</summary>
    private const int MostChannels = 32;

    public static ReadOnlySpan<byte> SyncWord => [0x5A, 0xB9, 0xF7, 0x2B];

    public KrakenFrameKind Kind { get; } = (KrakenFrameKind)Word(bytes, 4);

    public string Hardware { get; } = FileError.Printable(Encoding.ASCII.GetString(bytes.Slice(8, 16)).Split('\0')[0]);

    public uint Channels { get; } = Word(bytes, 28);

    public ulong CentreHz { get; } = LongWord(bytes, 40);

    public ulong SampleRateHz { get; } = LongWord(bytes, 56);

    /// <summary>The samples in each channel.</summary>
    public uint Samples { get; } = Word(bytes, 64);

    /// <summary>When the frame ended; null if the header gives no possible time.</summary>
    public DateTimeOffset? Time { get; } = ToTime(LongWord(bytes, 72));

    public uint Number { get; } = Word(bytes, 84);

    /// <summary>Bit m is set if channel m clipped.</summary>
    public uint ClippingBits { get; } = Word(bytes, 104);

    public bool AreDelaysInSync { get; } = Word(bytes, 236) != 0;

    public bool ArePhasesInSync { get; } = Word(bytes, 240) != 0;

    public bool IsNoiseSourceOn { get; } = Word(bytes, 248) != 0;

    public IEnumerable<int> ClippedChannels =>
        Enumerable.Range(0, (int)Channels).Where(channel => (ClippingBits >> channel & 1) != 0);

    public long PayloadBytes => (long)Channels * Samples * SampleBytes;

    public long FrameBytes => Bytes + PayloadBytes;

    /// <summary>Why the size of the samples cannot be taken from this header; null if it can.</summary>
    public string? Fault => this switch
    {
        { Kind: > KrakenFrameKind.TriggerWait } => $"its kind is {(uint)Kind}, and the known ones are 0 to 4",
        { Samples: 0, Kind: KrakenFrameKind.Data } => "it is a data frame without samples",
        { Samples: 0 } => null,
        { Channels: < 2 or > MostChannels } => $"it claims {Channels} channels, and there can be 2 to {MostChannels}",
        { SampleBits: not 32 } => $"its samples have {SampleBits} bits, and only 32-bit floats are read",
        _ when PayloadBytes / SampleBytes > Limits.SamplesPerCapture =>
            $"it claims {Channels} channels of {Samples} samples, and the limit is {Limits.SamplesPerCapture} in all",
        _ => null,
    };

    private uint SampleBits { get; } = Word(bytes, 100);

    /// <summary>Whether a header starts here. Samples hold both of its marks by chance once in 2⁶⁴ places.</summary>
    public static bool StartsAt(ReadOnlySpan<byte> bytes) => bytes.StartsWith(SyncWord) && HasKnownVersion(bytes);

    /// <summary>Why bytes with only one of a header's two marks are no header; null if they have neither.</summary>
    public static string? DescribeDamage(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.StartsWith(SyncWord))
        {
            return HasKnownVersion(bytes) ? "its sync word is wrong" : null;
        }

        return bytes.Length < Bytes
            ? "it is cut short in its header"
            : $"its header is damaged or has version {Word(bytes, VersionOffset)}, and only version {KnownVersion} is read";
    }

    /// <summary>Whether captures of the two frames can be estimated with one array and one filter.</summary>
    public bool HasSettingsOf(KrakenHeader other) =>
        Channels == other.Channels && Samples == other.Samples
        && CentreHz == other.CentreHz && SampleRateHz == other.SampleRateHz;

    public string DescribeSettings() => string.Create(
        CultureInfo.InvariantCulture,
        $"{Channels} channels of {Samples:N0} samples at {SampleRateHz / 1e6:0.######} MS/s, "
            + $"around {CentreHz / 1e6:0.######} MHz");

    private static bool HasKnownVersion(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= Bytes && Word(bytes, VersionOffset) == KnownVersion;

    private static uint Word(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes[offset..]);

    private static ulong LongWord(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadUInt64LittleEndian(bytes[offset..]);

    private static DateTimeOffset? ToTime(ulong milliseconds) =>
        milliseconds > 0 && milliseconds <= (ulong)DateTimeOffset.MaxValue.ToUnixTimeMilliseconds()
            ? DateTimeOffset.FromUnixTimeMilliseconds((long)milliseconds)
            : null;
}
