using System.Numerics;

namespace MimoVae.IO;

/// <summary>An unbroken stretch of a recording.</summary>
/// <param name="FirstSnapshot">The snapshot at which it starts.</param>
/// <param name="Offset">Where that snapshot lies in the file.</param>
/// <param name="PhaseOffsetDegrees">The phase that the receiver added to it, which reading takes off again.</param>
internal readonly record struct Segment(long FirstSnapshot, long Offset, double PhaseOffsetDegrees = 0);

/// <summary>One file of a recording, which holds the samples of one or more elements in turn.</summary>
internal sealed record Track(SampleSource Source, SampleFormat Format, int Channels, long Snapshots, Segment[] Segments)
{
    public string Path => Source.Path;
}

/// <summary>
/// A recording made of tracks side by side. It is shaped (snapshot, element), or (capture, snapshot, element) if it
/// comes in equal segments.
/// </summary>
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
        foreach (Track other in tracks)
        {
            CheckAlike(first, other);
        }

        long elements = tracks.Sum(track => (long)track.Channels);
        int segments = first.Segments.Length;
        long length = first.Snapshots / segments;
        bool equalSegments = segments > 1 && length * segments == first.Snapshots
            && first.Segments.Index().All(segment => segment.Item.FirstSnapshot == segment.Index * length);
        long[] shape = equalSegments ? [segments, length, elements] : [first.Snapshots, elements];
        catalog.Add(new RecordingArray(catalog.Path, shape, tracks));
        if (segments > 1 && !equalSegments)
        {
            catalog.Notes.Add(
                $"Joined {segments} segments of unequal length into one recording, so a capture may span a gap between them.");
        }
    }

    internal override BoxReader OpenReader() => new Reader(this);

    private static void CheckAlike(Track first, Track other)
    {
        if (other.Format != first.Format)
        {
            throw FileError.In(
                other.Path,
                $"its sample type differs from that of '{first.Path}'. All elements must be recorded alike.");
        }

        if (other.Snapshots != first.Snapshots)
        {
            throw FileError.In(
                other.Path,
                $"it has {other.Snapshots:N0} snapshots, and '{first.Path}' has {first.Snapshots:N0}.",
                $"One of them is truncated, or they are not of one recording.");
        }
    }

    private sealed class Reader(RecordingArray array) : BoxReader
    {
        private const int BufferBytes = 1 << 18;

        private readonly Dictionary<SampleSource, Stream> _streams = [];
        private readonly byte[] _bytes = new byte[BufferBytes];

        // The layout is fixed, so a box always spans all elements.
        public override void Read<T>(long[] start, int[] count, Span<T> destination)
        {
            bool segmented = start.Length == 3;
            int snapshots = count[^2];
            int rowLength = count[^1] * array.Parts;
            for (int segment = 0; segment < (segmented ? count[0] : 1); segment++)
            {
                long first = start[^2] + (segmented ? (start[0] + segment) * array.StorageShape[1] : 0);
                int at = segment * snapshots * rowLength;
                foreach (Track track in array._tracks)
                {
                    ReadTrack(track, first, snapshots, destination[at..], rowLength);
                    at += track.Channels * array.Parts;
                }
            }
        }

        public override void Dispose()
        {
            foreach (Stream stream in _streams.Values)
            {
                stream.Dispose();
            }
        }

        private void ReadTrack<T>(Track track, long first, int snapshots, Span<T> destination, int rowLength)
            where T : unmanaged, INumberBase<T>
        {
            Stream stream = StreamOf(track.Source);
            NumberType type = track.Format.Type;
            int snapshotBytes = track.Channels * track.Format.Bytes;
            for (int done = 0; done < snapshots;)
            {
                long next = first + done;
                (Segment segment, long segmentEnd) = SegmentOf(track, next);
                int count = (int)Math.Min(Math.Min(snapshots - done, BufferBytes / snapshotBytes), segmentEnd - next);
                stream.Position = segment.Offset + ((next - segment.FirstSnapshot) * snapshotBytes);
                stream.Fill(_bytes.AsSpan(0, count * snapshotBytes), track.Path);

                Span<T> rows = destination[(done * rowLength)..];
                for (int number = 0; number < snapshotBytes / type.Size; number++)
                {
                    type.Decode(_bytes.AsSpan(number * type.Size), snapshotBytes, rows[number..], rowLength, count);
                }

                if (segment.PhaseOffsetDegrees != 0 && array.IsComplex)
                {
                    Rotate(rows, count, rowLength, track.Channels, -segment.PhaseOffsetDegrees);
                }

                done += count;
            }
        }

        private void Rotate<T>(Span<T> rows, int count, int rowLength, int channels, double degrees)
            where T : unmanaged, INumberBase<T>
        {
            // Unsigned samples are centred later, so they turn about the middle of their range.
            var centre = new Complex(array.Type.Zero, array.Type.Zero);
            Complex turn = Complex.FromPolarCoordinates(1, double.DegreesToRadians(degrees));
            for (int row = 0; row < count; row++)
            {
                Span<T> parts = rows.Slice(row * rowLength, 2 * channels);
                for (int at = 0; at < parts.Length; at += 2)
                {
                    var sample = new Complex(
                        double.CreateTruncating(parts[at]), double.CreateTruncating(parts[at + 1]));
                    Complex turned = centre + ((sample - centre) * turn);
                    parts[at] = T.CreateTruncating(turned.Real);
                    parts[at + 1] = T.CreateTruncating(turned.Imaginary);
                }
            }
        }

        private Stream StreamOf(SampleSource source) =>
            _streams.TryGetValue(source, out Stream? open) ? open : _streams[source] = source.Open();

        private static (Segment Segment, long End) SegmentOf(Track track, long snapshot)
        {
            int found = track.Segments.AsSpan().BinarySearch(new SegmentAt(snapshot));
            int index = found < 0 ? ~found - 1 : found;
            long end = index + 1 < track.Segments.Length ? track.Segments[index + 1].FirstSnapshot : track.Snapshots;
            return (track.Segments[index], end);
        }
    }

    private readonly record struct SegmentAt(long Snapshot) : IComparable<Segment>
    {
        public int CompareTo(Segment other) => Snapshot.CompareTo(other.FirstSnapshot);
    }
}
