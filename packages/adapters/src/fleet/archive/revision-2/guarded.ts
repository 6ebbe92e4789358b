// The clause of every SQL function that other roles may call.

/** Such a function has its owner's rights, so the caller must not choose what its names mean. */
export const GUARDED = 'LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp'
