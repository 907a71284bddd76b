using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>
/// Turns KrakenSDR frames into a stream's captures. Each frame is filtered and cut by itself, and takes up as many
/// capture numbers as any other, whether or not it is used.
/// </summary>
internal sealed class KrakenDecoder
{
    /// <summary>A longer jump in the frames' numbers is taken for a restart of the receiver, or for damage.</summary>
    private const uint LongestGap = 1000;

    private readonly CaptureFeed _feed;
    private readonly CaptureFileOptions _options;
    private readonly KrakenScreen _screen = new();
    private uint? _expectedNumber;

    /// <summary>The cutter for the settings of the first usable frame; null until that has been read.</summary>
    private CaptureCutter? _cutter;

    public KrakenDecoder(CaptureFeed feed, CaptureFileOptions options)
    {
        _feed = feed;
        _options = KrakenFormat.Adapt(options, feed.Notes);
    }

    private long CapturesInFrame => _cutter?.CapturesInStretch ?? 1;

    /// <summary>Reads frames until the bytes end.</summary>
    public void ReadAll(ByteWindow bytes, string source)
    {
        var reader = new KrakenReader(bytes);
        while (ReadFrame(reader, source))
        {
        }
    }

    /// <summary>Reads one frame, and passes on its captures or the reason why it has none. Returns false at the end.</summary>
    public bool ReadFrame(KrakenReader reader, string source)
    {
        CaptureCutter? filled = null;
        if (reader.Read(ChooseSink) is not { } frame)
        {
            return false;
        }

        // The first usable frame fixes the settings for all, so its length is not taken on trust.
        Take(_cutter is null ? reader.CheckEnd(frame) : frame, filled, source);
        return true;

        ChannelSink? ChooseSink(KrakenHeader header)
        {
            filled = _screen.Check(header) is null ? _cutter ?? TryCreateCutter(header) : null;
            filled?.Restart();
            return filled is null ? null : filled.Add;
        }
    }

    /// <summary>Takes an empty file for a frame that was lost.</summary>
    public void SkipEmptyFile(string path)
    {
        CountMissingFrames(header: null);
        _feed.Skip(CapturesInFrame, SkipCause.Damaged, $"Skipped '{path}': it is empty.");
    }

    /// <param name="frame">The frame that was read.</param>
    /// <param name="filled">The cutter that holds its samples; null if they were passed over.</param>
    /// <param name="source">What warnings call its source.</param>
    private void Take(KrakenFrame frame, CaptureCutter? filled, string source)
    {
        // Junk takes up a number only if it is long enough to have been a frame.
        if (frame.JunkBytes > 0 && frame.JunkBytes < (_screen.First?.FrameBytes ?? long.MaxValue))
        {
            _feed.Log.Warn("junk", KrakenFormat.Describe(frame, source, frame.Damage!));
            return;
        }

        CountMissingFrames(frame.Header);
        if (_screen.Admit(frame) is { } rejection)
        {
            _feed.Skip(CapturesInFrame, rejection.Cause, KrakenFormat.Describe(frame, source, rejection.Reason));
            return;
        }

        // A sound frame was passed over only if the options do not suit it. Creating its cutter then throws the reason.
        KrakenHeader header = frame.Header!;
        CaptureCutter cutter = filled ?? CreateCutter(header);
        if (_cutter is null)
        {
            _cutter = cutter;
            Describe(header, cutter);
        }

        Deliver(header, cutter);
    }

    private CaptureCutter CreateCutter(KrakenHeader header)
    {
        KrakenFormat.CheckElements(header, _options);
        return new CaptureCutter((int)header.Channels, header.Samples, KrakenFormat.Stated(header.SampleRateHz), _options);
    }

    /// <summary>Null if the options do not suit this header, which is an error only if its frame turns out to be whole.</summary>
    private CaptureCutter? TryCreateCutter(KrakenHeader header)
    {
        try
        {
            return CreateCutter(header);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private void Describe(KrakenHeader header, CaptureCutter cutter)
    {
        _feed.Notes.Add(KrakenFormat.Note(header));
        _feed.IsKraken = true;
        _feed.Describe(cutter, _options.CarrierFor(KrakenFormat.Stated(header.CentreHz)));
        _feed.MultiplyLosses(cutter.CapturesInStretch);
    }

    private void Deliver(KrakenHeader header, CaptureCutter cutter)
    {
        string clipped = string.Join(", ", header.ClippedChannels);
        if (clipped.Length > 0)
        {
            _feed.Log.Warn("clipped", $"In frame {header.Number}, channel(s) {clipped} clipped. Lower the gain.");
        }

        double? snapshotsPerSecond = cutter.Band?.WidthHz ?? _options.SampleRateHz ?? KrakenFormat.Stated(header.SampleRateHz);
        foreach (Complex32[] samples in cutter.TakeCaptures())
        {
            // The header has the time of the frame's end, and the snapshots that still wait lie before that.
            // Without a sample rate, the frame's time is the best that is known.
            double secondsBeforeEnd = snapshotsPerSecond is { } rate ? cutter.Waiting / rate : 0;
            _feed.Deliver(samples, header.Time - TimeSpan.FromSeconds(secondsBeforeEnd), isClipped: clipped.Length > 0);
        }
    }

    /// <summary>A live receiver leaves out the frames that were not fetched in time. Files hold whichever were saved.</summary>
    private void CountMissingFrames(KrakenHeader? header)
    {
        uint? missing = header?.Number - _expectedNumber;
        if (missing is > 0 and <= LongestGap)
        {
            string warning = $"The {missing} frame(s) before frame {header!.Number} are missing.";
            _feed.Miss(missing.Value * CapturesInFrame, warning);
        }

        _expectedNumber = (header?.Number ?? _expectedNumber) + 1;
    }
}
