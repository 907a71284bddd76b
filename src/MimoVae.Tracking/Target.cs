using MathNet.Numerics;

namespace MimoVae.Tracking;

/// <summary>All that the tracker knows of one source, apart from its share of the <see cref="JointFilter"/>.</summary>
internal sealed class Target
{
    /// <summary>
    /// Noise makes a merged target stand out in 1% of captures although its source has gone. So it takes this many
    /// sightings in a row to end a merge.
    /// </summary>
    private const int SightingsThatEndAMerge = 3;

    private long _sightingsInARow;

    /// <summary>Whether it has been hidden in a merge that has not ended.</summary>
    private bool _mayHaveGone;

    /// <summary>The sightings since its birth, or since it was last doubted.</summary>
    private long _freshHits;

    /// <param name="pose">Where it was first seen.</param>
    /// <param name="axes">The number of axes along which it moves.</param>
    /// <param name="highestAcceleration">The most that its rate may change in a capture.</param>
    /// <param name="guessedVariance">Its measurements' variance, until that is stated or measured.</param>
    public Target(Pose pose, int axes, double highestAcceleration, double guessedVariance)
    {
        Pose = pose;
        Agilities = [.. Enumerable.Range(0, axes).Select(_ => new AgilityMeter(highestAcceleration))];
        Jitters = [.. Enumerable.Range(0, axes).Select(_ => new JitterMeter(guessedVariance))];
    }

    /// <summary>The track's number; null until it is first confirmed.</summary>
    public int? Id { get; set; }

    public Pose Pose { get; private set; }

    /// <summary>The sum of the pose's moves. It unrolls the path into a plane, in which the meters work.</summary>
    public Offset Travelled { get; private set; }

    public AgilityMeter[] Agilities { get; }

    public JitterMeter[] Jitters { get; }

    public StatedErrorMeter StatedErrors { get; } = new();

    /// <summary>The covariance of a measurement while no other source is near.</summary>
    public Spread UsualSpread => StatedErrors.Mean ?? new(Jitters[0].Variance, 0, Jitters.Length > 1 ? Jitters[1].Variance : 0);

    public PowerMeter PowerMeter { get; } = new();

    /// <inheritdoc cref="PowerMeter.Mean"/>
    public double Power => PowerMeter.Mean;

    /// <summary>The number of captures in which it was seen.</summary>
    public long Hits { get; private set; }

    /// <summary>Whether enough captures have shown it, since its birth or its last long fade.</summary>
    public bool IsConfirmed { get; private set; }

    /// <summary>Its <see cref="Hits"/>, less those that wait for its confirmation or for the end of a merge.</summary>
    public long ConfirmedHits { get; private set; }

    /// <summary>Like <see cref="Misses"/>, but sightings that still wait for confirmation do not end the row.</summary>
    public long Absence { get; private set; }

    /// <summary>The number of captures in a row that showed no sign of it. Skipped ones do not count.</summary>
    public int Misses { get; private set; }

    /// <summary>The number of captures in which it was merged, since its last merge ended.</summary>
    public int Merges { get; private set; }

    /// <summary>What the present capture shows of it.</summary>
    public TrackStatus Status { get; set; }

    /// <summary>Whether it is merged in the present capture, and its neighbour alone could account for that.</summary>
    public bool IsHidden { get; set; }

    /// <summary>Its power in the present capture; NaN if that is not known.</summary>
    public double PresentPower { get; set; }

    /// <summary>Its gains in the present capture.</summary>
    public ReadOnlyMemory<Complex32> Gains { get; set; }

    /// <summary>Whether it has ended.</summary>
    public bool HasEnded { get; set; }

    public void Move(TrackSpace space, Offset offset)
    {
        Pose = space.Move(Pose, offset);
        Travelled += offset;
    }

    /// <summary>Begins a capture, which has shown nothing of it so far.</summary>
    public void Coast()
    {
        Status = TrackStatus.Coasting;
        IsHidden = false;
        PresentPower = double.NaN;
        Gains = default;
    }

    /// <summary>Ends a capture, and counts what it showed.</summary>
    /// <param name="confirmation">The sightings that confirm it.</param>
    public void Count(int confirmation)
    {
        _sightingsInARow = Status == TrackStatus.Seen ? _sightingsInARow + 1 : 0;
        _mayHaveGone |= IsHidden;
        if (_sightingsInARow >= SightingsThatEndAMerge)
        {
            Merges = 0;
            _mayHaveGone = false;
        }

        if (Status == TrackStatus.Seen)
        {
            Hits++;
            _freshHits++;
            IsConfirmed = _freshHits >= confirmation;
            ConfirmedHits = IsConfirmed && !_mayHaveGone ? Hits : ConfirmedHits;
        }

        Merges += Status == TrackStatus.Merged ? 1 : 0;
        if (Status == TrackStatus.Coasting)
        {
            Misses++;
            Absence++;
        }
        else
        {
            Misses = 0;
            Absence = IsConfirmed ? 0 : Absence;
        }
    }

    /// <summary>Makes it earn its confirmation again. It keeps its number.</summary>
    public void Doubt()
    {
        IsConfirmed = false;
        _freshHits = 0;
    }
}
