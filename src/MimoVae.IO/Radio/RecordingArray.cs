namespace MimoVae.IO;

/// <summary>An unbroken stretch of a recording: the snapshot at which it starts, and where that lies in the file.</summary>
internal readonly record struct Segment(long FirstSnapshot, long Offset);

/// <summary>One file of a recording, which holds the samples of one or more elements in turn.</summary>
internal sealed record Track(string Path, SampleFormat Format, int Channels, long Snapshots, Segment[] Segments);

/// <summary>A recording made of tracks side by side, shaped (snapshot, element), or (capture, snapshot, element) if it comes in equal segments.</summary>
internal sealed class RecordingArray : NumericArray
{
    private readonly Track[] _tracks;

    private RecordingArray(string path, long[] shape, Track[] tracks)
        : base(path, "", shape, tracks[0].Format.Type, tracks[0].Format.IsComplex, isColumnMajor: false)
    {
        _tracks = tracks;
        FixedLayout = shape.Length == 2 ? "se" : "cse";
    }

    public static void AddTo(ArrayCatalog catalog, Track[] tracks)
    {
        Track first = tracks[0];
        if (tracks.FirstOrDefault(track => track.Snapshots != first.Snapshots || track.Format != first.Format) is { } other)
        {
            throw other.Format != first.Format
                ? FileError.In(other.Path, $"its sample type differs from that of '{first.Path}'. All elements must be recorded alike.")
                : FileError.In(other.Path, $"it has {other.Snapshots:N0} snapshots, and '{first.Path}' has {first.Snapshots:N0}. One of them is truncated, or they are not of one recording.");
        }

        long elements = tracks.Sum(track => (long)track.Channels), segments = first.Segments.Length, length = first.Snapshots / segments;
        bool equal = segments > 1 && length * segments == first.Snapshots && first.Segments.Index().All(segment => segment.Item.FirstSnapshot == segment.Index * length);
        catalog.Add(new RecordingArray(catalog.Path, equal ? [segments, length, elements] : [first.Snapshots, elements], tracks));
        if (segments > 1 && !equal)
        {
            catalog.Notes.Add($"Joined {segments} segments of unequal length into one recording, so a capture may span a gap between them.");
        }
    }

    internal override BoxReader OpenReader() => new Reader(this);

    private sealed class Reader(RecordingArray array) : BoxReader
    {
        private const int BufferBytes = 1 << 18;

        private readonly FileStream?[] _streams = new FileStream?[array._tracks.Length];
        private readonly byte[] _bytes = new byte[BufferBytes];

        // The layout is fixed, so a box always spans all elements.
        public override void Read<T>(long[] start, int[] count, Span<T> destination)
        {
            bool segmented = start.Length == 3;
            int width = count[^1] * array.Parts;
            for (int segment = 0; segment < (segmented ? count[0] : 1); segment++)
            {
                long first = start[^2] + (segmented ? (start[0] + segment) * array.StorageShape[1] : 0);
                for (int track = 0, column = 0; track < _streams.Length; column += array._tracks[track++].Channels * array.Parts)
                {
                    ReadTrack(track, first, count[^2], destination[((segment * count[^2] * width) + column)..], width);
                }
            }
        }

        public override void Dispose() => Array.ForEach(_streams, stream => stream?.Dispose());

        private void ReadTrack<T>(int index, long first, int snapshots, Span<T> destination, int width)
            where T : unmanaged, System.Numerics.INumberBase<T>
        {
            Track track = array._tracks[index];
            FileStream stream = _streams[index] ??= StreamReading.OpenFile(track.Path, bufferSize: 0);
            NumberType type = track.Format.Type;
            int frame = track.Channels * track.Format.Bytes;
            for (int done = 0, count; done < snapshots; done += count)
            {
                int at = track.Segments.AsSpan().BinarySearch(new SegmentAt(first + done));
                at = at < 0 ? ~at - 1 : at;
                long end = at + 1 < track.Segments.Length ? track.Segments[at + 1].FirstSnapshot : track.Snapshots;
                count = (int)Math.Min(Math.Min(snapshots - done, BufferBytes / frame), end - first - done);
                stream.Position = track.Segments[at].Offset + ((first + done - track.Segments[at].FirstSnapshot) * frame);
                stream.Fill(_bytes.AsSpan(0, count * frame), track.Path);
                for (int number = 0; number < frame / type.Size; number++)
                {
                    type.Decode(_bytes.AsSpan(number * type.Size), frame, destination[((done * width) + number)..], width, count);
                }
            }
        }
    }

    private readonly record struct SegmentAt(long Snapshot) : IComparable<Segment>
    {
        public int CompareTo(Segment other) => Snapshot.CompareTo(other.FirstSnapshot);
    }
}
