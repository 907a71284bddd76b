using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// What is known of the gains before a capture is seen. Only the priors' shapes matter: their scale is fitted to each
/// capture.
/// </summary>
/// <param name="Priors">At most one prior for each number of users. Any other number has independent users of equal power.</param>
/// <param name="PowerSpread">
/// If positive, the users' powers vary too much between captures for a prior to hold, and this is the standard deviation of
/// their natural logarithms within a capture.
/// </param>
internal sealed record GainPriors(IReadOnlyList<ChannelPrior> Priors, double PowerSpread = 0)
{
    public static GainPriors Uninformed { get; } = new([]);

    public ChannelPrior For(int users) => Priors.FirstOrDefault(prior => prior.Users == users) ?? ChannelPrior.Rayleigh(users);
}
