using System.Net;
using MathNet.Numerics;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Where a stream's captures come from.</summary>
/// <param name="Name">What messages and metrics call it.</param>
/// <param name="IsLive">Whether it goes on whether or not it is read.</param>
/// <param name="Run">Reads it to its end, on a thread of its own.</param>
internal sealed record StreamSource(string Name, bool IsLive, Action<CaptureFeed> Run)
{
    public const string StandardInput = "-";
    public const string StandardInputName = "standard input";

    public static bool IsAddress(string source) => source.Contains("://", StringComparison.Ordinal);

    public static bool IsKrakenAddress(string source) =>
        source.StartsWith("kraken://", StringComparison.OrdinalIgnoreCase);

    /// <summary>The source that names stand for: standard input, an address, or files of frames.</summary>
    public static StreamSource Named(IReadOnlyList<string> names, CaptureFileOptions format, CaptureStreamOptions options)
    {
        if (names.Count > 1 && names.Any(name => name == StandardInput || IsAddress(name)))
        {
            throw new ArgumentException("A stream holds all the elements, so it must be the only input.");
        }

        return names[0] switch
        {
            StandardInput => Of(Console.OpenStandardInput(), StandardInputName, format, options),
            var address when IsAddress(address) => AtAddress(address, format, options),
            _ => InFiles(names, format),
        };
    }

    public static DnsEndPoint PeerOf(string address)
    {
        bool isHostAndPort = Uri.TryCreate(address, UriKind.Absolute, out Uri? uri)
            && uri is { AbsolutePath: "/", Host.Length: > 0 };
        return (isHostAndPort ? uri : null) switch
        {
            { Scheme: "kraken" or "tcp", Port: > 0 } given => new DnsEndPoint(given.IdnHost, given.Port),
            { Scheme: "kraken", Port: < 0 } given => new DnsEndPoint(given.IdnHost, KrakenClient.DefaultPort),
            _ => throw new ArgumentException(
                $"'{address}' is not an address such as tcp://HOST:PORT or kraken://HOST[:PORT]."),
        };
    }

    /// <summary>Raw samples or frames. A pipe does not say whether a file or a radio is behind it, so the options must.</summary>
    public static StreamSource Of(Stream stream, string name, CaptureFileOptions format, CaptureStreamOptions options)
    {
        bool isLive = options.MaximumDelay is { } delay && delay != Timeout.InfiniteTimeSpan;
        return new StreamSource(name, isLive, feed =>
        {
            using var bytes = new ByteWindow(stream, feed.Cancellation);
            bytes.Fill(KrakenHeader.SyncWord.Length);
            bool hasSyncWord = format.RawFormat is null && !format.HasHeaders
                && bytes.Span.StartsWith(KrakenHeader.SyncWord);
            if (!bytes.Span.IsEmpty)
            {
                Decoder(feed, format, isKraken: hasSyncWord || KrakenFormat.IsNamed(format))(bytes, name);
            }
        });
    }

    public static StreamSource Of(IAsyncEnumerable<Capture> captures, CaptureFileOptions format) =>
        new("captures", IsLive: true, feed => ReadCaptures(captures, format, feed));

    /// <summary>Each of a program's own captures is filtered and cut by itself.</summary>
    private static void ReadCaptures(IAsyncEnumerable<Capture> captures, CaptureFileOptions format, CaptureFeed feed)
    {
        CaptureCutter? cutter = null;
        int length = 0;
        foreach (Capture capture in captures.ToBlockingEnumerable(feed.Cancellation))
        {
            if (cutter is null)
            {
                CheckElements(capture, format);
                length = capture.Snapshots;
                cutter = new CaptureCutter(capture.Elements, length, sampleRateHz: null, format);
                feed.Describe(cutter, format.CarrierFrequencyHz);
            }

            if (capture.Elements != cutter.Elements || capture.Snapshots != length)
            {
                string warning = $"Skipped capture {feed.Count}: its size differs from the first's.";
                feed.Skip(cutter.CapturesInStretch, SkipCause.SettingsChanged, warning);
                continue;
            }

            cutter.Restart();
            cutter.AddToAll(capture.Samples);
            foreach (Complex32[] samples in cutter.TakeCaptures())
            {
                feed.Deliver(samples);
            }
        }
    }

    private static void CheckElements(Capture capture, CaptureFileOptions format)
    {
        if (format.Elements is { } elements && elements != capture.Elements)
        {
            throw new ArgumentException(
                $"The captures have {capture.Elements} elements, but the options give {elements}. "
                + "Check that they come from this array.");
        }
    }

    private static StreamSource InFiles(IReadOnlyList<string> names, CaptureFileOptions format)
    {
        string[] paths = KrakenFiles.Expand(names);
        if (!KrakenFiles.AreMeant(names, format))
        {
            throw new ArgumentException($"'{names[0]}' holds no KrakenSDR frames. Open other files as a CaptureFile.");
        }

        return new StreamSource(names[0], IsLive: false, feed =>
        {
            var decoder = new KrakenDecoder(feed, format);
            foreach (string path in paths)
            {
                using FileStream file = StreamReading.OpenFile(path, bufferSize: 0);
                using var bytes = new ByteWindow(file, feed.Cancellation);
                if (!bytes.Fill(1))
                {
                    decoder.SkipEmptyFile(path);
                }

                decoder.ReadAll(bytes, path);
            }
        });
    }

    private static StreamSource AtAddress(string address, CaptureFileOptions format, CaptureStreamOptions options)
    {
        DnsEndPoint peer = PeerOf(address);
        bool isKraken = IsKrakenAddress(address);
        TimeSpan timeout = options.Timeout ?? (isKraken ? KrakenClient.DefaultTimeout : Timeout.InfiniteTimeSpan);
        return new StreamSource(address, IsLive: true, feed =>
        {
            var reconnector = new Reconnector(peer, feed, options.RetryFor, timeout);
            if (isKraken)
            {
                var frames = new KrakenDecoder(feed, format);
                reconnector.Run(connection => KrakenClient.Converse(connection, frames, address));
            }
            else
            {
                Action<ByteWindow, string> readAll = Decoder(feed, format, KrakenFormat.IsNamed(format));
                reconnector.Run(connection => readAll(connection.Bytes, address));
            }
        });
    }

    private static Action<ByteWindow, string> Decoder(CaptureFeed feed, CaptureFileOptions format, bool isKraken) =>
        isKraken ? new KrakenDecoder(feed, format).ReadAll : new RawDecoder(feed, format).ReadAll;
}
