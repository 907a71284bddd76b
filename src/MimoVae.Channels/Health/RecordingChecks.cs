namespace MimoVae.Channels;

/// <summary>
/// Runs every check on one array's recording. Silence, copies and clipping are sought in every sample. The other checks
/// need a covariance, so they take a sample of the recording, in groups of elements.
/// </summary>
internal sealed class RecordingChecks
{
    /// <summary>Groups keep the work linear in the number of elements, and let 32 snapshots give a covariance of full rank.</summary>
    private const int LargestGroup = 16;

    private readonly SilenceCheck _silence;
    private readonly DuplicateCheck _duplicates;
    private readonly ClippingCheck _clipping;
    private readonly LevelCheck _levels;
    private readonly BlockSampler _sampler;
    private readonly GroupChecks[] _groups;

    public RecordingChecks(int elements)
    {
        Elements = elements;
        _silence = new SilenceCheck(elements);
        _duplicates = new DuplicateCheck(elements);
        _clipping = new ClippingCheck(elements);
        _levels = new LevelCheck(elements);

        // The elements are dealt out in turn, so that each group spans all of the radios behind a large array.
        int groups = (elements + LargestGroup - 1) / LargestGroup;
        int[][] members = [.. Enumerable.Range(0, elements).GroupBy(n => n % groups).Select(group => group.ToArray())];
        _groups = Array.ConvertAll(members, group => new GroupChecks(group));
        _sampler = new BlockSampler(elements, groupSize: members[0].Length);
    }

    public int Elements { get; }

    public void Add(Capture capture)
    {
        _silence.Add(capture);
        _duplicates.Add(capture);
        _clipping.Add(capture);
        foreach (Stretch stretch in _sampler.Take(capture))
        {
            Block[] blocks = [.. _groups.Select(group => group.Add(stretch)).OfType<Block>()];
            if (blocks.Length > 0)
            {
                _levels.Add(blocks);
            }
        }
    }

    public IEnumerable<Finding> Findings()
    {
        Finding[] all =
        [
            .. _silence.Findings(),
            .. _duplicates.Findings(),
            .. _clipping.Findings(),
            .. _levels.Findings(_groups.Average(group => group.Redundancy)),
            .. _groups.SelectMany(group => group.Findings()),
        ];
        ILookup<ReceiverFaultKind, int> elementsWith = all.ToLookup(finding => finding.Kind, finding => finding.Element);
        bool hasNoise = _groups.Any(group => group.HasNoise);
        bool hasReference = _silence.HasReferenceElement;
        return all.Where(finding => !HasOtherCause(finding));

        bool HasOtherCause(Finding finding) => finding.Kind switch
        {
            // Without noise, a wave from broadside gives equal samples on a sound receiver.
            ReceiverFaultKind.DuplicatedElement =>
                !hasNoise || elementsWith[ReceiverFaultKind.SilentElement].Contains(finding.Element),

            // A late element has nothing in common with the others at the same instant.
            ReceiverFaultKind.DeadElement or ReceiverFaultKind.WeakElement =>
                elementsWith[ReceiverFaultKind.LateElement].Contains(finding.Element)
                || elementsWith[ReceiverFaultKind.SilentElement].Contains(finding.Element),

            // Phases that are relative to one element have a mean near that element.
            ReceiverFaultKind.DcOffset => hasReference,
            _ => false,
        };
    }
}
