namespace MimoVae.Channels;

/// <summary>Finds elements whose samples equal those of an earlier element throughout a recording.</summary>
internal sealed class DuplicateCheck(int elements)
{
    /// <summary>The sets of two or more elements that have been equal so far. On a sound receiver, one capture empties it.</summary>
    private List<int[]> _equalSets = [[.. Enumerable.Range(0, elements)]];

    public void Add(Capture capture)
    {
        if (_equalSets.Count > 0)
        {
            _equalSets = [.. _equalSets.SelectMany(set => Split(set, capture))];
        }
    }

    public IEnumerable<Finding> Findings() =>
        from set in _equalSets
        from copy in set.Skip(1)
        select new Finding(ReceiverFaultKind.DuplicatedElement, copy, set[0]);

    private static IEnumerable<int[]> Split(int[] set, Capture capture) => set
        .GroupBy(n => set.First(other => capture.RowBits(other).SequenceEqual(capture.RowBits(n))))
        .Select(equal => equal.ToArray())
        .Where(equal => equal.Length > 1);
}
