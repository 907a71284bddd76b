using System.Numerics;

namespace MimoVae.IO;

/// <summary>
/// Several variables of one file as one array. Variables of one shape are stacked along a new first axis. Variables
/// that differ in the length of one axis are joined along it.
/// </summary>
internal sealed class JoinedArray : NumericArray
{
    private readonly NumericArray[] _members;

    // The storage axis along which the members follow one another, and where on it each starts and the last ends.
    private readonly int _axis;
    private readonly long[] _starts;

    private JoinedArray(string pattern, NumericArray[] members, long[] shape, int shownAxis, bool isStacked)
        : base(members[0].Path, pattern, shape, members[0].Type, members[0].IsComplex, members[0].IsColumnMajor)
    {
        _members = members;
        _axis = IsColumnMajor ? shape.Length - 1 - shownAxis : shownAxis;
        IsStacked = isStacked;
        _starts = new long[members.Length + 1];
        for (int member = 0; member < members.Length; member++)
        {
            _starts[member + 1] = _starts[member] + (isStacked ? 1 : members[member].Shape[shownAxis]);
        }

        string names = $"{members.Length:N0} variables, {FileError.Printable(members[0].Name)} to {FileError.Printable(members[^1].Name)}";
        Note = isStacked
            ? $"Stacked {names}, along a new first axis."
            : $"Joined {names}, along axis {shownAxis + 1}, in which they differ.";
    }

    /// <summary>Whether the first axis counts the variables.</summary>
    public bool IsStacked { get; }

    public string Note { get; }

    public static JoinedArray Of(string pattern, NumericArray[] members)
    {
        NumericArray first = members[0];
        if (Array.Find(members, member => !AreAlike(first, member)) is { } unlike)
        {
            throw Mismatch(pattern, first, unlike);
        }

        IEnumerable<int> axes = Enumerable.Range(0, first.Shape.Count);
        int[] differing = [.. axes.Where(axis => members.Any(member => member.Shape[axis] != first.Shape[axis]))];
        if (differing.Length > 1)
        {
            throw Mismatch(
                pattern, first, members.First(member => member.Shape[differing[1]] != first.Shape[differing[1]]));
        }

        if (differing is not [var joined])
        {
            // MATLAB gives a vector two axes.
            bool isVector = first.Shape is [1, _] or [_, 1];
            long[] stacked = isVector ? [members.Length, first.Length] : [members.Length, .. first.Shape];
            return new(pattern, members, stacked, shownAxis: 0, isStacked: true);
        }

        long[] shape = [.. first.Shape];
        shape[joined] = members.Sum(member => member.Shape[joined]);
        return new(pattern, members, shape, joined, isStacked: false);
    }

    internal override BoxReader OpenReader() => new Reader(this);

    private static bool AreAlike(NumericArray first, NumericArray other) =>
        other.Shape.Count == first.Shape.Count && other.IsComplex == first.IsComplex && other.Type.Zero == first.Type.Zero
        && (other.IsColumnMajor == first.IsColumnMajor || first.Shape.Count(length => length > 1) <= 1);

    private static Channels.MimoVaeFormatException Mismatch(string pattern, NumericArray first, NumericArray other) => FileError.In(
        first.Path,
        $"'{pattern}' matches {first} and {other}, which cannot be joined.",
        $"They must be of one kind and storage order, and differ along one axis at most. Narrow the pattern (--variable).");

    private sealed class Reader(JoinedArray array) : BoxReader
    {
        // With few members, which may be the elements, every box reads them all. With many, each is read once.
        private const int MostOpenReaders = 64;

        private readonly Dictionary<int, BoxReader> _open = [];

        public override void Read<T>(long[] start, int[] count, Span<T> destination)
        {
            int axis = array._axis;
            int runs = count[..axis].Aggregate(1, (product, length) => product * length);
            int step = count[(axis + 1)..].Aggregate(array.Parts, (product, length) => product * length);
            long end = start[axis] + count[axis];
            int member = Array.FindLastIndex(array._starts, first => first <= start[axis]);
            for (; array._starts[member] < end; member++)
            {
                long from = Math.Max(start[axis], array._starts[member]);
                int length = (int)(Math.Min(end, array._starts[member + 1]) - from);
                T[] values = ReadMember<T>(
                    member, start, count, from - array._starts[member], length, runs * length * step);
                for (int run = 0; run < runs; run++)
                {
                    int at = ((run * count[axis]) + (int)(from - start[axis])) * step;
                    values.AsSpan(run * length * step, length * step).CopyTo(destination[at..]);
                }
            }
        }

        public override void Dispose()
        {
            foreach (BoxReader reader in _open.Values)
            {
                reader.Dispose();
            }

            _open.Clear();
        }

        /// <summary>
        /// Reads the box with this stretch of the member in place of its range along the joined axis.
        /// </summary>
        private T[] ReadMember<T>(int member, long[] start, int[] count, long from, int length, int numbers)
            where T : unmanaged, INumberBase<T>
        {
            var values = new T[numbers];
            if (numbers == 0)
            {
                return values;
            }

            List<long> ownStart = [.. start];
            List<int> ownCount = [.. count];
            ownStart[array._axis] = from;
            ownCount[array._axis] = length;
            if (array.IsStacked)
            {
                ownStart.RemoveAt(array._axis);
                ownCount.RemoveAt(array._axis);
            }

            long[] ownShape = array._members[member].StorageShape;
            if (ownStart.Count < ownShape.Length)
            {
                int dropped = Array.IndexOf(ownShape, 1);
                ownStart.Insert(dropped, 0);
                ownCount.Insert(dropped, 1);
            }

            ReaderOf(member).Read([.. ownStart], [.. ownCount], values.AsSpan());
            return values;
        }

        private BoxReader ReaderOf(int member)
        {
            if (_open.TryGetValue(member, out BoxReader? reader))
            {
                return reader;
            }

            if (array._members.Length > MostOpenReaders)
            {
                Dispose();
            }

            return _open[member] = array._members[member].OpenReader();
        }
    }
}
