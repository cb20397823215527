# Ten unconditional Gaussian simulations: a dummy variable has a mean and a model, but no data.
# The maps are numbered 00 to 09. Add `set seed=1;` to get the same ones each time.

data(ln_zn_dummy): dummy, sk_mean=5.9, max=20;
variogram(ln_zn_dummy): 0.0554 Nug(0) + 0.581 Sph(900);
mask: '../maps/mask_map.tif';
method: gs;
predictions(ln_zn_dummy): 'lnz_uspr';
set nsim = 10;
