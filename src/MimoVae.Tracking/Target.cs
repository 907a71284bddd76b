using MathNet.Numerics;

namespace MimoVae.Tracking;

/// <summary>All that the tracker knows of one source, apart from its share of the <see cref="JointFilter"/>.</summary>
internal sealed class Target
{
    /// <summary>The running means recall about this many captures.</summary>
    private const int Window = 20;

    private Spread? _meanStatedSpread;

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

    /// <summary>The track's number; null until it is confirmed.</summary>
    public int? Id { get; set; }

    public Pose Pose { get; private set; }

    /// <summary>The sum of the pose's moves. It unrolls the path into a plane, in which the meters work.</summary>
    public Offset Travelled { get; private set; }

    public AgilityMeter[] Agilities { get; }

    public JitterMeter[] Jitters { get; }

    /// <summary>The covariance of a measurement while no other source is near.</summary>
    public Spread UsualSpread => _meanStatedSpread ?? new(Jitters[0].Variance, 0, Jitters.Length > 1 ? Jitters[1].Variance : 0);

    /// <summary>The part of the error that is the same from capture to capture, and so does not average out.</summary>
    public Spread LastingSpread { get; private set; }

    public PowerMeter PowerMeter { get; } = new();

    /// <inheritdoc cref="PowerMeter.Mean"/>
    public double Power => PowerMeter.Mean;

    /// <summary>The number of captures in which it was seen.</summary>
    public long Hits { get; private set; }

    /// <summary>The number of captures in a row that showed no sign of it. Skipped ones do not count.</summary>
    public int Misses { get; private set; }

    /// <summary>The number of captures in which it was merged, since it was last seen.</summary>
    public int Merges { get; private set; }

    /// <summary>What the present capture shows of it.</summary>
    public TrackStatus Status { get; set; }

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
        PresentPower = double.NaN;
        Gains = default;
    }

    /// <summary>Notes the errors that an estimator stated, less any effect of other sources.</summary>
    public void NoteStated(Spread spread) => _meanStatedSpread = Blend(_meanStatedSpread ?? spread, spread);

    public void NoteLasting(Spread spread) => LastingSpread = Blend(LastingSpread, spread);

    /// <summary>Ends a capture, and counts what it showed.</summary>
    public void Count()
    {
        if (Status == TrackStatus.Seen)
        {
            Hits++;
            Merges = 0;
        }

        Merges += Status == TrackStatus.Merged ? 1 : 0;
        Misses = Status == TrackStatus.Coasting ? Misses + 1 : 0;
    }

    private double NewShare => 1.0 / Math.Min(Hits + 1, Window);

    private Spread Blend(Spread mean, Spread next) => ((1 - NewShare) * mean) + (NewShare * next);
}
