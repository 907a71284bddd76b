namespace MimoVae.Channels;

/// <summary>Runs the checks that need a covariance on one group of elements.</summary>
/// <param name="members">The group's elements, by their numbers in the array.</param>
internal sealed class GroupChecks(int[] members)
{
    private readonly NoiseColourCheck _colour = new(members.Length);
    private readonly DelayCheck _delays = new(members.Length);
    private readonly OffsetCheck _offsets = new(members.Length);
    private readonly ImageCheck _images = new(members.Length);

    public bool HasNoise { get; private set; }

    /// <summary>The factor by which correlated noise raises the variance of an average.</summary>
    public double Redundancy => _colour.Redundancy();

    /// <summary>Takes in this group's part of a stretch, and gives it back as a block; null if nothing in it varies.</summary>
    public Block? Add(Stretch stretch)
    {
        if (Block.Of(stretch, members) is not { } block)
        {
            return null;
        }

        HasNoise |= block.HasNoise;
        _offsets.Add(block, isOneScene: stretch.IsInTimeOrder);
        _images.Add(block);
        if (stretch.IsInTimeOrder)
        {
            _colour.Add(block);
            _delays.Add(block);
        }

        return block;
    }

    public IEnumerable<Finding> Findings()
    {
        Finding[] all =
        [
            .. _delays.Findings(),
            .. _offsets.Findings(Redundancy),
            .. _images.Findings(Redundancy),
            .. _colour.Findings(),
        ];
        return all.Select(finding => finding with { Element = members[finding.Element] });
    }
}
