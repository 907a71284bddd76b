using System.CommandLine;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The flags that say how to deal with a stream that is too fast, silent, gone or endless.</summary>
internal sealed class StreamFlags(Command command)
{
    /// <summary>About three weeks, which a socket's timeout in milliseconds can still hold.</summary>
    private const double MostSeconds = 2e6;

    private readonly Option<TimeSpan?> _maximumDelay = Seconds(
        command,
        "--max-delay",
        "Drop a stream's captures that have waited this long; with inf, reading waits, and a KrakenSDR leaves out frames. "
            + "Default: 2 for a connection, inf for a pipe.");

    private readonly Option<TimeSpan?> _retry = Seconds(
        command, "--retry", "How long to try a connection again that fails or ends; inf for ever. Default: 10.");

    private readonly Option<TimeSpan?> _timeout = Seconds(
        command,
        "--timeout",
        "The silence after which a connection counts as broken. Default: 10 for kraken://, inf for tcp://.");

    private readonly Option<int?> _mostCaptures = command.Whole(
        "--max-captures", "End a stream after this many usable captures.");

    /// <summary>Whether the input is a stream. Flags that would have no effect on it are refused.</summary>
    public bool AreMeant(ParseResult parsed, CaptureFlags captures)
    {
        string[] names = captures.Paths(parsed);
        bool isConnection = names.Any(StreamSource.IsAddress);
        bool canBeLive = isConnection || names.Contains(StreamSource.StandardInput);
        bool isStream = canBeLive || KrakenFiles.AreMeant(names, captures.Options(parsed, elements: null));
        parsed.Refuse(!isConnection, "needs a connection: tcp://HOST:PORT or kraken://HOST", _retry, _timeout);
        parsed.Refuse(!canBeLive, "needs a connection or a pipe: a file never loses a capture", _maximumDelay);
        parsed.Refuse(!isStream, "needs a stream: -, tcp://HOST:PORT, kraken://HOST or .iqf files", _mostCaptures);
        return isStream;
    }

    /// <summary>Opens the stream, and waits for its first capture.</summary>
    public StreamInput Open(ParseResult parsed, string[] names, CaptureFileOptions format, Terminal terminal)
    {
        var options = new CaptureStreamOptions
        {
            MaximumDelay = parsed.GetValue(_maximumDelay),
            RetryFor = parsed.GetValue(_retry) ?? CaptureStreamOptions.DefaultRetry,
            Timeout = parsed.GetValue(_timeout),
            OnWarning = warning => terminal.Warn(warning),
        };
        StreamSource source = names is [StreamSource.StandardInput]
            ? StreamSource.Of(terminal.OpenInput(), StreamSource.StandardInputName, format, options)
            : StreamSource.Named(names, format, options);
        Task<CaptureStream> opening = CaptureStream.StartAsync(source, format, options, terminal.Cancellation);
        CaptureStream stream = opening.GetAwaiter().GetResult();
        terminal.Note([.. stream.Notes, $"{stream}."]);
        if (stream.IsKraken && format.BandwidthHz is null)
        {
            terminal.Note("The whole band is used. To pick one signal, add --bandwidth 12.5k and its --band-offset.");
        }

        return new StreamInput(stream, parsed.GetValue(_mostCaptures), terminal.IsOutputClosed);
    }

    private static Option<TimeSpan?> Seconds(Command command, string name, string description) =>
        command.Flag<TimeSpan?>(name, "SECONDS", description, text => text switch
        {
            "inf" => Timeout.InfiniteTimeSpan,
            _ when FlagValues.TryNumber(text, out double seconds) && seconds is >= 0 and <= MostSeconds =>
                TimeSpan.FromSeconds(seconds),
            _ => throw new ArgumentException($"'{text}' is neither inf nor a number of seconds from 0 to {MostSeconds}."),
        });
}
