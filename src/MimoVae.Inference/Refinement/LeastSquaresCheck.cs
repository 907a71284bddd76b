namespace MimoVae.Inference;

/// <summary>What a capture says about given directions when nothing is assumed of the gains.</summary>
internal sealed class LeastSquaresCheck(Moments moments)
{
    /// <summary>Added to AᴴA's diagonal, relatively, so that users at the same direction leave it invertible despite rounding.</summary>
    public const double Loading = 1e-6;

    private readonly SmallMatrix _filtered = new(moments.MostUsers, moments.MostUsers);

    /// <summary>(AᴴA)⁻¹.</summary>
    public SmallMatrix InverseGram { get; } = new(moments.MostUsers, moments.MostUsers);

    /// <summary>For each user, the power that it alone explains, in units of the noise. Noise alone gives about 1.</summary>
    public double[] Strength { get; } = new double[moments.MostUsers];

    /// <summary>The user with the least <see cref="Strength"/>.</summary>
    public int Weakest { get; private set; }

    public double NoiseVariance { get; private set; }

    /// <summary>A lower limit, far cheaper than the thing itself, on the loss of any zero-mean gain model at these directions.</summary>
    public double LeastLoss { get; private set; }

    /// <summary>The nats gained by a source that explains <paramref name="strength"/> times the noise in one of the free dimensions.</summary>
    public static double Evidence(double strength, int snapshots, int dimensions) => strength <= 1
        ? 0
        : snapshots * ((dimensions * Math.Log(1 + ((strength - 1) / dimensions))) - Math.Log(strength));

    public double EvidenceFor(int user) => Evidence(Strength[user], moments.Snapshots, moments.Elements - moments.Users + 1);

    /// <summary>Whether most of a user's steering vector lies outside the span of the others.</summary>
    public bool IsIsolated(int user) => InverseGram[user, user].Real * moments.Gram[user, user].Real < 2;

    public double InvertGram()
    {
        double loading = Loading * moments.Gram[0, 0].Real;
        InverseGram.SetScaled(1, moments.Gram, moments.Users);
        for (int k = 0; k < moments.Users; k++)
        {
            InverseGram[k, k] += loading;
        }

        return InverseGram.Invert(moments.Users, loading);
    }

    public void Compute()
    {
        int users = moments.Users, spare = moments.Elements - users;
        double logGram = InvertGram(), residual = moments.Trace + moments.Rounding(InverseGram);
        _filtered.SetProduct(InverseGram, moments.Power, users, users, users);
        for (int k = 0; k < users; k++)
        {
            residual -= _filtered[k, k].Real;
        }

        NoiseVariance = Math.Max(residual, 1e-6 * moments.Trace) / spare;
        Weakest = 0;
        for (int k = 0; k < users; k++)
        {
            Strength[k] = SmallMatrix.RowDot(_filtered, k, InverseGram, k, users) / (NoiseVariance * InverseGram[k, k].Real);
            Weakest = Strength[k] < Strength[Weakest] ? k : Weakest;
        }

        _filtered.SetScaled(1, moments.Power, users);
        double logPower = _filtered.Invert(users, 1e-12 * moments.Trace);
        LeastLoss = moments.Snapshots * ((spare * Math.Log(NoiseVariance)) + logPower - logGram);
    }
}
