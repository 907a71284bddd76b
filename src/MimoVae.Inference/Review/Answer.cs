using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The users of one capture, in their public order. <see cref="UserChoice"/> writes it.</summary>
internal sealed class Answer(DirectionSpace space, int mostUsers, DirectionCovariance calibrationError)
{
    private readonly int[] _sources = new int[mostUsers];
    private readonly Direction[] _directions = new Direction[mostUsers];

    public int Users { get; private set; }

    /// <summary>All the sources, among which the users are.</summary>
    public Explanation Explanation { get; private set; }

    /// <summary>Indices, not directions: each user's place in the explanation's list of sources.</summary>
    public ReadOnlySpan<int> Sources => _sources.AsSpan(0, Users);

    public ReadOnlySpan<Direction> Directions => _directions.AsSpan(0, Users);

    /// <summary>Whether no source was set aside.</summary>
    public bool HoldsEverySource => Users == Explanation.Optimum.Answer.Count;

    /// <summary>σ², in the samples' units squared.</summary>
    public double NoiseVariance => Explanation.Capture.ToSampleUnits(Explanation.NoiseVariance);

    public Doubts Doubts { get; private set; }

    public FitStatus Status { get; private set; }

    /// <summary>Begins with no users, and the explanation's doubts.</summary>
    public void Reset(in Explanation explanation)
    {
        Users = 0;
        Explanation = explanation;
        Doubts = explanation.Doubts;
        Status = explanation.IsUnreliable ? FitStatus.PoorFit : FitStatus.Fits;
    }

    public void Add(int source, Direction direction)
    {
        int place = Users++;
        for (; place > 0 && _directions[place - 1].Order > direction.Order; place--)
        {
            _sources[place] = _sources[place - 1];
            _directions[place] = _directions[place - 1];
        }

        _sources[place] = source;
        _directions[place] = direction;
    }

    public void Doubt(Doubts doubt, bool spoilsFit)
    {
        Doubts |= doubt;
        Status = spoilsFit ? FitStatus.PoorFit : Status;
    }

    /// <summary>Withdraws the doubt about weak users, where earlier captures vouch for them.</summary>
    public void ExcuseWeakUsers()
    {
        Status = Doubts == Doubts.WeakUser ? FitStatus.Fits : Status;
        Doubts &= ~Doubts.WeakUser;
    }

    public AngleVariances VariancesOf(int user) =>
        space.VariancesOf(_directions[user], Explanation.Covariances.Span[_sources[user]] + calibrationError);
}
