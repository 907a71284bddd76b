using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>Takes the next samples of one channel.</summary>
internal delegate void ChannelSink(int channel, ReadOnlySpan<Complex32> samples);

/// <summary>What stood where a frame was expected.</summary>
/// <param name="Offset">Where it starts, in bytes.</param>
/// <param name="Header">Its header, if that is sound.</param>
/// <param name="Damage">What is wrong with it; null if it was read whole.</param>
/// <param name="JunkBytes">Its length if it bears no mark of a frame at all; otherwise 0.</param>
internal sealed record KrakenFrame(long Offset, KrakenHeader? Header, string? Damage, long JunkBytes = 0);

/// <summary>
/// Splits bytes into KrakenSDR frames, and finds the next header after damage. Samples are handed on in pieces as they
/// arrive, so the reader's memory does not depend on any size that a header claims.
/// </summary>
/// <param name="bytes">The bytes.</param>
/// <param name="hasDataWithin">For a sender that waits to be asked for each frame: whether more comes in this time.</param>
internal sealed class KrakenReader(ByteWindow bytes, Func<TimeSpan, bool>? hasDataWithin = null)
{
    private const int PieceBytes = 1 << 17;

    /// <summary>A damaged frame has no known length, so it is taken to have ended after this much silence.</summary>
    private static readonly TimeSpan SilenceAfterDamage = TimeSpan.FromMilliseconds(500);

    /// <summary>Bytes beyond a frame's stated end are on their way already, so a short wait finds them.</summary>
    private static readonly TimeSpan SilenceAfterFrame = TimeSpan.FromMilliseconds(50);

    /// <summary>Reads the next frame; null at the end of the bytes.</summary>
    /// <param name="chooseSink">Says where a frame's samples go; null to pass over them.</param>
    public KrakenFrame? Read(Func<KrakenHeader, ChannelSink?> chooseSink)
    {
        long offset = bytes.Position;
        if (!bytes.Fill(1))
        {
            return null;
        }

        // The rest of a header is owed, and the rest of anything else may never come.
        bool mayBeHeader = bytes.Span[0] == KrakenHeader.SyncWord[0];
        bool isLongEnough = mayBeHeader ? bytes.Fill(KrakenHeader.Bytes) : Await(KrakenHeader.Bytes);
        if (!isLongEnough || !KrakenHeader.StartsAt(bytes.Span))
        {
            string? damage = KrakenHeader.DescribeDamage(bytes.Span);
            SkipToNextHeader();
            long length = bytes.Position - offset;
            return damage is null
                ? new KrakenFrame(offset, Header: null, $"{length} bytes hold no frame's header", JunkBytes: length)
                : new KrakenFrame(offset, Header: null, damage);
        }

        var header = new KrakenHeader(bytes.Span);
        if (header.Fault is { } fault)
        {
            SkipToNextHeader();
            return new KrakenFrame(offset, Header: null, fault);
        }

        bytes.Advance(KrakenHeader.Bytes);
        bool isWhole = ReadSamples(header, chooseSink(header));
        string? cut = isWhole ? null : $"it is cut short, at {bytes.Position - offset} of {header.FrameBytes} bytes";
        return new KrakenFrame(offset, header, cut);
    }

    /// <summary>
    /// Gives the frame that was just read, as damaged if the reply goes on beyond its stated end. Only a sender that waits
    /// to be asked shows where its replies end.
    /// </summary>
    public KrakenFrame CheckEnd(KrakenFrame frame)
    {
        if (hasDataWithin is null || frame is not { Damage: null, Header: { } header })
        {
            return frame;
        }

        bool goesOn = !bytes.Span.IsEmpty || (hasDataWithin(SilenceAfterFrame) && bytes.Fill(1));
        if (!goesOn || FindHeader(within: 1) == 0)
        {
            return frame;
        }

        SkipToNextHeader();
        long length = bytes.Position - frame.Offset;
        return frame with { Damage = $"it has {length} bytes, and its header states {header.FrameBytes}" };
    }

    /// <summary>Where the sync word first stands, or as much of it as fits before the end; −1 if nowhere.</summary>
    private static int FindSyncWord(ReadOnlySpan<byte> span)
    {
        int index = span.IndexOf(KrakenHeader.SyncWord);
        for (int length = KrakenHeader.SyncWord.Length - 1; index < 0 && length > 0; length--)
        {
            index = span.EndsWith(KrakenHeader.SyncWord[..length]) ? span.Length - length : -1;
        }

        return index;
    }

    /// <summary>Returns false if the bytes end, or another frame begins, before the samples are complete.</summary>
    private bool ReadSamples(KrakenHeader header, ChannelSink? sink)
    {
        long channelBytes = (long)header.Samples * KrakenHeader.SampleBytes;
        for (long done = 0; done < header.PayloadBytes;)
        {
            (long channel, long doneInChannel) = Math.DivRem(done, channelBytes);
            int length = (int)Math.Min(PieceBytes, channelBytes - doneInChannel);
            bool hasArrived = bytes.Fill(length);

            // A sender that waits to be asked cannot have begun its next frame.
            int nextHeader = hasDataWithin is null ? FindHeader(Math.Min(length, bytes.Span.Length)) : -1;
            if (nextHeader >= 0 || !hasArrived)
            {
                bytes.Advance(nextHeader >= 0 ? nextHeader : bytes.Span.Length);
                return false;
            }

            sink?.Invoke((int)channel, MemoryMarshal.Cast<byte, Complex32>(bytes.Span[..length]));
            bytes.Advance(length);
            done += length;
        }

        return true;
    }

    /// <summary>Moves on by at least one byte, to the next header, the end, or the place where the sender falls silent.</summary>
    private void SkipToNextHeader()
    {
        bytes.Advance(1);
        while (Await(1))
        {
            int searched = Math.Min(PieceBytes, bytes.Span.Length);
            int header = FindHeader(searched);
            bytes.Advance(header >= 0 ? header : searched);
            if (header >= 0)
            {
                return;
            }
        }
    }

    /// <summary>Where the first header starts within so many bytes; −1 if none does.</summary>
    private int FindHeader(int within)
    {
        for (int from = 0; FindSyncWord(bytes.Span[from..within]) is >= 0 and var distance; from++)
        {
            from += distance;
            if (Await(from + KrakenHeader.Bytes) && KrakenHeader.StartsAt(bytes.Span[from..]))
            {
                return from;
            }
        }

        return -1;
    }

    /// <summary>Waits for bytes that the sender may not owe.</summary>
    private bool Await(int count)
    {
        while (bytes.Span.Length < count)
        {
            if (hasDataWithin?.Invoke(SilenceAfterDamage) == false || !bytes.Fill(bytes.Span.Length + 1))
            {
                return false;
            }
        }

        return true;
    }
}
