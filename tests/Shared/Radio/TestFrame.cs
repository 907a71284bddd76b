using System.Buffers.Binary;
using System.Numerics;

namespace MimoVae.Tests;

/// <summary>A transmitter on the horizon that sends a tone.</summary>
/// <param name="BearingDegrees">Clockwise from antenna 0.</param>
/// <param name="OffsetHz">From the centre frequency.</param>
/// <param name="Amplitude">At each antenna.</param>
internal sealed record Transmitter(double BearingDegrees, double OffsetHz = 0, double Amplitude = 1);

/// <summary>
/// Writes a KrakenSDR frame in the receiver's own layout, phase sign and numbering. It uses nothing of the library, so
/// that the library is checked against the format and not against itself.
/// </summary>
internal sealed record TestFrame
{
    public const int HeaderBytes = 1024;
    public const int ChannelsAt = 28;
    public const int RateAt = 56;
    public const int SamplesAt = 64;
    public const int NumberAt = 84;
    public const int BitsAt = 100;
    public const int VersionAt = 1020;

    private const double SpeedOfLight = 299_792_458;

    public static DateTimeOffset Start { get; } = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public uint Number { get; init; }

    public uint Kind { get; init; }

    public int Channels { get; init; } = 5;

    public int Samples { get; init; } = 256;

    public double CentreHz { get; init; } = 433e6;

    public double RateHz { get; init; } = 2.4e6;

    public double RadiusMetres { get; init; } = 0.21;

    public uint ClippingBits { get; init; }

    public bool AreDelaysInSync { get; init; } = true;

    public bool ArePhasesInSync { get; init; } = true;

    public bool IsNoiseSourceOn { get; init; }

    public Transmitter[] Transmitters { get; init; } = [new(135, OffsetHz: 100e3)];

    /// <summary>The noise is uniform in I and in Q, within ± this.</summary>
    public double Noise { get; init; } = 0.05;

    public static byte[] Join(params IEnumerable<byte[]> parts) => [.. parts.SelectMany(part => part)];

    public static byte[] Numbered(int number) => new TestFrame { Number = (uint)number }.ToBytes();

    public static byte[] Patched(byte[] frame, int offset, uint value)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(frame.AsSpan(offset), value);
        return frame;
    }

    public byte[] ToBytes()
    {
        var bytes = new byte[HeaderBytes + (Channels * Samples * 8)];
        WriteHeader(bytes);
        var random = new Random((int)Number);
        using var writer = new BinaryWriter(new MemoryStream(bytes, HeaderBytes, bytes.Length - HeaderBytes));
        for (int channel = 0; channel < Channels; channel++)
        {
            for (int sample = 0; sample < Samples; sample++)
            {
                Complex value = Signal(channel, sample);
                writer.Write((float)(value.Real + (Noise * ((2 * random.NextDouble()) - 1))));
                writer.Write((float)(value.Imaginary + (Noise * ((2 * random.NextDouble()) - 1))));
            }
        }

        return bytes;
    }

    private Complex Signal(int channel, int sample)
    {
        Complex sum = Complex.Zero;
        foreach ((double bearing, double offset, double amplitude) in Transmitters)
        {
            double radius = RadiusMetres * (CentreHz + offset) / SpeedOfLight;
            double path = radius * Math.Cos(double.DegreesToRadians(bearing) - (2 * Math.PI * channel / Channels));
            sum += Complex.FromPolarCoordinates(amplitude, 2 * Math.PI * (path + (offset * sample / RateHz)));
        }

        return sum;
    }

    private void WriteHeader(byte[] bytes)
    {
        Patched(bytes, 0, 0x2BF7B95A);
        Patched(bytes, 4, Kind);
        "kraken5"u8.CopyTo(bytes.AsSpan(8));
        Patched(bytes, ChannelsAt, (uint)Channels);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(40), (long)CentreHz);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(RateAt), (long)RateHz);
        Patched(bytes, SamplesAt, (uint)Samples);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(72), Start.AddSeconds(Number).ToUnixTimeMilliseconds());
        Patched(bytes, NumberAt, Number);
        Patched(bytes, BitsAt, 32);
        Patched(bytes, 104, ClippingBits);
        Patched(bytes, 236, AreDelaysInSync ? 1u : 0);
        Patched(bytes, 240, ArePhasesInSync ? 1u : 0);
        Patched(bytes, 248, IsNoiseSourceOn ? 1u : 0);
        Patched(bytes, VersionAt, 7);
    }
}
